/** A local stand-in for a language model: it fills in a fixed text, and gives it a word at a time. */
export async function* askStandIn(prompt: string, signal: AbortSignal): AsyncGenerator<string> {
  const longest = prompt.split(/[\s,.?!]+/).reduce((best, word) => (word.length > best.length ? word : best))
  const answer = `I am no AI, but I can see that the longest word here is “${longest}”. Close the page, and I go on writing.`
  for (const token of answer.split(/(?= )/)) {
    await scheduler.wait(120, { signal })
    yield token
  }
}

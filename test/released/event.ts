export const eventOf = (n) => ({ n, at: new Date(n), big: 2n ** 60n + BigInt(n), text: 'größe 🌍\n\u001e' })

export const upTo = (last) => Array.from({ length: last }, (_, at) => at + 1)

/** The next events of a stream. */
export async function take(stream, count) {
  const events = []
  while (events.length < count) events.push((await stream.next()).value)
  return events
}

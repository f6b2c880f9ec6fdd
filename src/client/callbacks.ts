/** Runs a callback of the user's, whose failure must not disturb the client. */
export async function runCallback(callback: () => unknown): Promise<void> {
  try {
    await callback()
  } catch (error) {
    console.error(error)
  }
}

export type Warn = (text: string) => void

/** Warns of a mistake that need not fail a call, once for each text. */
export function createWarner(): Warn {
  const said = new Set<string>()
  return (text) => {
    if (!said.has(text)) console.warn(`edgemux: ${text}`)
    said.add(text)
  }
}

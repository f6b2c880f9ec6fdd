import type { Example } from './format.ts'

/** How the name of a credential ends, once it is in lower case and has only letters and digits. */
const CREDENTIAL =
  /(password|passwordhash|passwd|passphrase|passcode|secret|token|credential|authorization|cookie|jwt|sessionid|(api|access|secret|private|signing|session)key|^t?otp|^pin)s?$/

/** A JSON Web Token, or what an `authorization` header holds. */
const SELF_EVIDENT = /\beyJ[\w-]+\.[\w-]+\.[\w-]*|\bBearer [\w.~+/=-]{12,}/g

/** A shorter credential would turn up by chance in other text. */
const MIN_LENGTH = 6

const REDACTED = 'redacted'

const fold = (name: string): string => name.toLowerCase().replace(/[^a-z\d]/g, '')

export const isCredentialName = (name: string): boolean => CREDENTIAL.test(fold(name))

interface Leaf {
  holder: Record<string, unknown>
  key: string
  isCredential: boolean
}

/** Stand-ins for a credential, in the hope that its schema takes one. */
function standInsFor(value: string | number): unknown[] {
  if (typeof value === 'number') return [0, 10 ** (`${value}`.length - 1)]
  const padded = ['x', '0'].map((char) => char.repeat(value.length))
  return [REDACTED, '00000000-0000-4000-8000-000000000000', ...padded]
}

/** Learns the credentials that pass in calls, and takes them out of examples wherever they turn up. */
export class Credentials {
  readonly #names: Set<string>
  readonly #values = new Set<string>()

  constructor(names: readonly string[]) {
    this.#names = new Set(names.map(fold))
  }

  learnHeaders(headers: Record<string, string> = {}): void {
    for (const [name, value] of Object.entries(headers)) {
      if (!this.#isName(name)) continue
      const pairs = name === 'cookie' ? value.split(';') : name === 'set-cookie' ? value.split(';', 1) : undefined
      const values = pairs?.map((pair) => pair.slice(pair.indexOf('=') + 1)) ?? [value.replace(/^\w+ /, '')]
      for (const one of values) this.#learn(one.trim())
    }
  }

  learnValue(json: unknown): void {
    for (const { holder, key, isCredential } of this.#leavesOf({ json })) if (isCredential) this.#learn(holder[key])
  }

  /** A copy without credentials, or nothing where no such copy `fits`. */
  redact(original: Example, fits: (example: Example) => boolean): Example | undefined {
    const example = structuredClone(original)
    const known = [...this.#values].sort((a, b) => b.length - a.length)
    const scrub = (text: string): string =>
      known.reduce((rest, value) => rest.replaceAll(value, REDACTED), text.replace(SELF_EVIDENT, REDACTED))

    for (const { holder, key, isCredential } of this.#leavesOf(example)) {
      // As in a record of sessions by their tokens.
      if (!this.#isName(key) && scrub(key) !== key) return undefined
      const value = holder[key]
      if (typeof value !== 'string' && typeof value !== 'number') continue
      const scrubbed = typeof value === 'string' ? scrub(value) : value
      if (!isCredential && scrubbed === value) continue
      const isMended = [...(isCredential ? [] : [scrubbed]), ...standInsFor(value)].some((standIn) => {
        holder[key] = standIn
        return fits(example)
      })
      if (!isMended) return undefined
    }
    return example
  }

  #isName(name: string): boolean {
    return isCredentialName(name) || this.#names.has(fold(name))
  }

  #learn(value: unknown): void {
    if (typeof value === 'string' && value.length >= MIN_LENGTH) this.#values.add(value)
  }

  *#leavesOf(holder: object, isWithinCredential = false): Generator<Leaf> {
    for (const [key, value] of Object.entries(holder)) {
      const isCount = typeof value === 'number' && fold(key).endsWith('tokens')
      const isCredential = isWithinCredential || (this.#isName(key) && !isCount)
      yield { holder: holder as Leaf['holder'], key, isCredential }
      if (typeof value === 'object' && value) yield* this.#leavesOf(value, isCredential)
    }
  }
}

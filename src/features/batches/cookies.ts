import type { Context } from 'hono'
import type { Router } from '../../router/router.ts'

/** Milliseconds for which ready replies wait for a cookie. The call that may set one could be waiting on their reader. */
const LONGEST_HOLD = 5000

/** Minifiers keep both the name of a property and a string. */
const SETS_HEADERS = /setHeader|set[\w-]*cookie/i

/** The context's `call`, taken out of it or called on it. */
const CALLS_ANOTHER = /[{,]\s*call\s*[,:}]|\.call\(/

/** The name of a function's first parameter, unless that is taken apart, and the text after it. */
const FIRST_PARAMETER = /^(?:[^(=]*\(\s*|async\s+)?([\w$]+)\s*(?:[,)]|=>)(.*)/s

/** Whether a handler runs other code with its context: a helper that is given it, or another procedure. */
function handsContextOn(handler: string): boolean {
  if (CALLS_ANOTHER.test(handler)) return true
  const [, name, rest = ''] = FIRST_PARAMETER.exec(handler) ?? []
  return !!name && !!rest.match(/\.{3}|\.?[\w$]+(?:\s*\.[\w$]+)*/g)?.includes(name)
}

/**
 * Tells which procedures may set a cookie. That has to be known before they do, and nothing declares it, so this goes by
 * the text of their handlers and middleware. A wrong yes only delays the other replies.
 */
export function cookieSettersOf(router: Router): (name: string) => boolean {
  const known = new Map<string, boolean>()
  return (name) => {
    const functions = known.has(name) ? undefined : router['~functionsOf'](name)
    if (functions) known.set(name, SETS_HEADERS.test(functions.join()) || handsContextOn(`${functions.at(-1)}`))
    return !!known.get(name)
  }
}

/** Cookies leave with the head of a batch's response, so this keeps that back while a call may yet set one. */
export class BatchCookies {
  readonly #c: Context
  readonly #onRelease: () => void
  /** The ids of the calls that may set one, and have not been answered. */
  readonly #awaited = new Set<string | undefined>()
  #timer: ReturnType<typeof setTimeout> | undefined
  #hasLeft = false

  /** `onRelease` hears when the wait has lasted too long. */
  constructor(c: Context, onRelease: () => void) {
    this.#c = c
    this.#onRelease = onRelease
  }

  expect(id: string): void {
    this.#awaited.add(id)
  }

  answered(id: string | undefined): void {
    this.#awaited.delete(id)
  }

  set(cookie: string): void {
    if (this.#hasLeft) {
      throw new TypeError("A cookie came after its batch's response had started: give the procedure batch: false")
    }
    this.#c.header('set-cookie', cookie, { append: true })
  }

  /** Whether the head has to wait. After a no, it counts as having left. */
  holds(): boolean {
    if (!this.#awaited.size) this.close()
    else this.#timer ??= setTimeout(() => this.#release(), LONGEST_HOLD)
    return !this.#hasLeft
  }

  close(): void {
    this.#hasLeft = true
    clearTimeout(this.#timer)
  }

  #release(): void {
    this.#awaited.clear()
    this.#onRelease()
  }
}

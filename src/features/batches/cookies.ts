import type { Context } from 'hono'
import type { Router } from '../../router/router.ts'

/** Milliseconds for which ready replies wait for a cookie. The call that may set one could be waiting on their reader. */
const LONGEST_HOLD = 5000

/** Minifiers keep both the name of a property and a string. */
const SETS_HEADERS = /setHeader|(set|delete|clear)[\w-]*cookie/i

/** The context's `call`, taken out of it or called on it. */
const CALLS_ANOTHER = /[{,]\s*call\s*[,:}]|\.call\(/

/** A function that is bound, or that wraps another without naming its context. */
const HIDES_ANOTHER = /\[native code]|\barguments\b|^[^(]*\(\s*\.{3}/

/** The name of a function's first parameter, unless that is taken apart, and the text after it. */
const FIRST_PARAMETER = /^(?:[^(=]*\(\s*|async\s+)?([\w$]+)\s*[,)=](.*)/s

/** A name, with what makes its use harmless: a member is read, it is taken apart, or a revocation's `watch` gets it. */
const USES = /\.{3}|(?:}\s*=\s*|\.)?[\w$]+(?:\s*\.(?:watch\(\s*)?[\w$]+)*/g

/** Whether a function runs other code with its context: a helper that is given it, or another procedure. */
function handsContextOn(text: string): boolean {
  if (CALLS_ANOTHER.test(text) || HIDES_ANOTHER.test(text)) return true
  const [, name, rest = ''] = FIRST_PARAMETER.exec(text) ?? []
  return !!name && !!rest.match(USES)?.includes(name)
}

/** Whether what `context` returned can reach the response: by Hono's context, or by a function that may have it. */
export const reachesResponse = (ctx: object | undefined, c: Context): boolean =>
  [ctx, ...Object.values(ctx ?? {})].some((value) => value === c || typeof value === 'function')

/**
 * Tells which procedures may set a cookie. That has to be known before they do, and nothing declares it, so this goes by
 * the text of their handlers and middleware. A wrong yes only delays the other replies.
 */
export function cookieSettersOf(router: Router): (name: string, ctxCan: boolean) => boolean {
  const known = new Map<string, { may: boolean; readsCtx: boolean }>()
  return (name, ctxCan) => {
    const texts = known.has(name) ? undefined : router['~functionsOf'](name)?.map(String)
    if (texts) {
      const may = texts.some((text) => SETS_HEADERS.test(text) || handsContextOn(text))
      known.set(name, { may, readsCtx: /\bctx\b/.test(texts.join()) })
    }
    const found = known.get(name)
    return !!found && (found.may || (ctxCan && found.readsCtx))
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

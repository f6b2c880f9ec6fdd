type Flags = Record<string, boolean | undefined>

const checked = /* @__PURE__ */ new Set<string>()

/** Warns, once in an isolate, where Workers run with a flag off. `since` is the date that turns it on. */
export function expectFlag(flag: string, since: string, otherwise: string): void {
  if (checked.has(flag)) return
  checked.add(flag)
  const flags = (globalThis as { Cloudflare?: { compatibilityFlags?: Flags } }).Cloudflare?.compatibilityFlags
  if (flags?.[flag] !== false) return
  console.warn(`edgemux: ${otherwise}. Use a compatibility_date of ${since} or later, or add the flag ${flag}`)
}

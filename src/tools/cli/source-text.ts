/** Text from outside, quoted so that no control character reaches a terminal or ends a line of code. */
export function quote(text: string): string {
  const spell = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`
  return JSON.stringify(text).replace(/[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu, spell)
}

export const isIdentifier = (name: string): boolean => /^[A-Za-z_$][\w$]*$/.test(name)

/** A name as the key of an object or an interface. */
export const keyOf = (name: string): string => (isIdentifier(name) ? name : quote(name))

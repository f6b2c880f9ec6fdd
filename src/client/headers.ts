import { checkHeader } from '../messages/headers.ts'
import type { MessageHeaders } from '../messages/message.ts'
import { JSON_TYPE } from '../messages/parse.ts'
import type { GivenHeaders, HeaderValues } from './options.ts'

/** Reads headers in any form that `fetch` takes. As there, the values of a repeated name are joined. */
export function readHeaders(given: GivenHeaders | null | undefined): HeaderValues | undefined {
  if (!given) return undefined
  const misfit = (): Error => new TypeError('headers must be an object, a Headers or pairs of a name and a value')
  if (typeof given !== 'object') throw misfit()
  if (!(Symbol.iterator in given)) return given as HeaderValues

  const values: HeaderValues = {}
  for (const pair of given as Iterable<Iterable<string>>) {
    const [name, value, ...more] = typeof pair === 'object' ? pair : []
    if (typeof name !== 'string' || more.length) throw misfit()
    const key = name.toLowerCase()
    values[key] = Object.hasOwn(values, key) ? `${values[key]}, ${value}` : value
  }
  return values
}

/** The headers of `over`, and those of `under` that it lacks in any spelling. */
export function overlay(under: HeaderValues, over: HeaderValues | undefined): HeaderValues {
  if (!over) return under
  const names = Object.keys(over).map((key) => key.toLowerCase())
  return { ...Object.fromEntries(Object.entries(under).filter(([key]) => !names.includes(key.toLowerCase()))), ...over }
}

/** The headers of a message. Throws, with its name, for one that no transport can send. */
export function writeHeaders(values: HeaderValues | undefined): MessageHeaders {
  const headers: MessageHeaders = {}
  for (const key in values) {
    const value = values[key]
    const name = key.toLowerCase()
    if (value === undefined || value === null) {
      delete headers[name]
      continue
    }
    const text = `${value}`.trim()
    if (typeof value === 'function' || (typeof value === 'object' && text.startsWith('[object '))) {
      throw new TypeError(`Header ${name} is not text`)
    }
    if (name === 'content-type' && JSON_TYPE.test(text)) continue
    if (name === 'content-type' || name === 'req-id') throw new TypeError(`Header ${name} is edgemux's own`)
    checkHeader(name, text)
    headers[name] = text
  }
  return headers
}

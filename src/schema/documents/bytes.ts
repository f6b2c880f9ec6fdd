// How documents speak of bytes and files, which a caller that knows only JSON writes and reads as base64.
import { contains, type Shape, type Side } from '../shapes/shape.ts'
import { facetsOf } from './facets.ts'

/** Whether it is a `File` or a `Blob`, which has a type beside its content. */
export const isFile = (shape: Shape): boolean => shape.kind === 'bytes' && (shape.as === 'file' || shape.as === 'blob')

export const holdsFile = (shape: Shape | undefined): boolean => !!shape && contains(shape, isFile)

/** The limits of a file as a sentence, if it has any. */
export function sizeNoteOf(shape: Shape): string | undefined {
  const { minBytes, maxBytes } = facetsOf(shape).constraints
  const bounds = [minBytes && `at least ${minBytes}`, maxBytes !== undefined && `at most ${maxBytes}`].filter(Boolean)
  return bounds.length ? `It has ${bounds.join(' and ')} bytes.` : undefined
}

/** Tells a reader what text stands for the bytes. Bare base64 has no type, so a file that needs one takes a data URL. */
export function bytesNoteOf(shape: Shape, side: Side): string {
  if (side === 'output') return 'Bytes, as base64.'
  const { mediaTypes } = facetsOf(shape).constraints
  const url = 'data:<type>;name=<name>;base64,<content>'
  const file = mediaTypes
    ? `A file of type ${mediaTypes.join(' or ')}, as ${url}.`
    : `A file, as base64 or, to give it a type and a name, as ${url}.`
  return [isFile(shape) ? file : 'Bytes, as base64.', sizeNoteOf(shape)].filter(Boolean).join(' ')
}

/** The JSON Schema of that text. */
export function base64SchemaOf(shape: Shape, side: Side): Record<string, string> {
  const description = bytesNoteOf(shape, side)
  const { mediaTypes } = facetsOf(shape).constraints
  if (side === 'output' || !mediaTypes) return { type: 'string', contentEncoding: 'base64', description }
  const types = mediaTypes.map((type) => type.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&'))
  return { type: 'string', pattern: `^data:(${types.join('|')})(;[^,;]*)*;base64,`, description }
}

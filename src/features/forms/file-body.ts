import type { HonoRequest } from 'hono'
import { decodeText } from '../../messages/text.ts'
import type { Limits } from '../../router/limits.ts'
import type { ProcedureInfo } from '../../router/table.ts'
import { remembered } from '../../schema/remembered.ts'
import { flatten, objectsOf, type Shape } from '../../schema/shapes/shape.ts'
import { shapeOf } from '../../schema/shapes/shape-of.ts'
import { bytesKindIn } from '../../schema/values/bytes.ts'
import { withItems } from '../../schema/values/form-field.ts'
import type { RawParams } from '../../schema/values/reader.ts'
import { JSON_TYPE, readBytes, SIMPLE } from '../../transports/http/body.ts'
import { nameIn, parametersOf } from './multipart.ts'

/** Where a procedure's params have their one file. `isAll` where they can be nothing else. */
interface Place {
  key: string
  isAll: boolean
}

/** The JSON that may stand for bytes: a string, a `Buffer`, `null` or nothing. */
const BYTES_AS_JSON = /^("[^"\n]*"|null|)$|^\{\s*"type":\s*"Buffer"/

const takesFile = (shape: Shape): boolean => !!bytesKindIn(withItems(flatten([shape])))

function findPlace({ params }: ProcedureInfo): Place | undefined {
  const shape = params && shapeOf(params, 'unprocessed')
  if (!shape) return undefined
  const objects = objectsOf(shape)
  if (!objects.length) {
    const isAll = flatten([shape]).every(({ kind }) => kind === 'bytes' || kind === 'literal')
    return takesFile(shape) ? { key: '', isAll } : undefined
  }
  const fields = objects.flatMap((object) => [...object.fields]).filter(([, field]) => takesFile(field.shape))
  const [key, other] = new Set(fields.map(([name]) => name))
  return key !== undefined && other === undefined ? { key, isAll: false } : undefined
}

const placeOf = /* @__PURE__ */ remembered(findPlace)

function looksLikeJson(content: Uint8Array, charset: string | undefined): boolean {
  try {
    return BYTES_AS_JSON.test(decodeText(content, charset).trim())
  } catch {
    return false
  }
}

/**
 * Reads a body that is a file by itself, as a form with that one input. Gives nothing where the body is not meant so.
 * Clients give JSON the types of a form or of text too, so under those it takes a file name, or params that are only a file.
 */
export function readFileBody(
  request: HonoRequest,
  limits: Limits,
  procedure: ProcedureInfo,
): Promise<RawParams> | undefined {
  const label = request.header('content-type') ?? ''
  if (JSON_TYPE.test(label)) return undefined
  const place = placeOf(procedure)
  if (!place) return undefined
  const name = nameIn(parametersOf(request.header('content-disposition') ?? ''), 'filename')
  const mayBeJson = name === undefined && SIMPLE.test(label)
  if (mayBeJson && !place.isAll) return undefined

  const charset = parametersOf(label).get('charset')
  return readBytes(request, limits, charset).then((buffer) => {
    const content = new Uint8Array(buffer)
    if (mayBeJson && looksLikeJson(content, charset)) return { body: decodeText(content, charset) }
    // That is the type which curl gives any body.
    const type = /urlencoded/i.test(label) ? '' : label
    return { form: { texts: new Map(), files: new Map([[place.key, [{ name: name ?? '', type, content }]]]) } }
  })
}

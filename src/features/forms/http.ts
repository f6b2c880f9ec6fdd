import type { HonoRequest } from 'hono'
import { readManifest } from '../../messages/bytes/attached.ts'
import { RpcError } from '../../messages/error.ts'
import { JSON_PARAMS } from '../../messages/names.ts'
import { clip, decodeText } from '../../messages/text.ts'
import type { Limits } from '../../router/limits.ts'
import type { ProcedureInfo } from '../../router/table.ts'
import type { Form } from '../../schema/values/form.ts'
import { append, parseQuery } from '../../schema/values/query.ts'
import type { RawParams } from '../../schema/values/reader.ts'
import { readBody, readBytes } from '../../transports/http/body.ts'
import type { HttpFeature } from '../../transports/http/feature.ts'
import { queryOf, withQuery } from '../../transports/http/query.ts'
import { isNavigation } from '../files/download.ts'
import { CONTENTS_FIELD, MANIFEST_FIELD } from '../files/form.ts'
import { readFileBody } from './file-body.ts'
import { boundaryAtStart, type Part, parametersOf, readMultipart } from './multipart.ts'

const MULTIPART = /^multipart\/form-data\s*(;|$)/i
const URL_ENCODED = /^application\/x-www-form-urlencoded/i

/** `curl -d` gives JSON the type of a form. No JSON starts as a form's first field does. */
const FIRST_FIELD = /^[^\s"[{=][^\s"{=]*=/

function textOf({ type, content }: Part): string | undefined {
  try {
    return decodeText(content, parametersOf(type).get('charset'))
  } catch {
    return undefined
  }
}

function fieldsOf(parts: Part[]): Form {
  const form: Form = { texts: new Map(), files: new Map() }
  for (const part of parts) {
    const { name, filename, type, content } = part
    // A file input that is left empty sends a file with no name and no content.
    if (filename === '' && !content.length) continue
    if (name === JSON_PARAMS) {
      append(form.texts, name, decodeText(content, parametersOf(type).get('charset')))
      continue
    }
    // Python's requests names a text after its field, and a page sends JSON as a Blob.
    const mayBeText = filename === undefined || filename === name || /^application\/json/i.test(type)
    const text = mayBeText ? textOf(part) : undefined
    const isPlain = filename === undefined && /^(text\/plain|$)/i.test(type)
    if (isPlain && text !== undefined) append(form.texts, name, text)
    else append(form.files, name, { name: filename ?? '', type, content, text })
  }
  return form
}

/** The form of our own client, which has its JSON, its manifest and its bytes in a part each. */
function readOwnForm({ texts, files }: Form): RawParams {
  const body = texts.get(JSON_PARAMS)?.[0]
  const manifest = texts.get(MANIFEST_FIELD)?.[0]
  const contents = files.get(CONTENTS_FIELD)?.[0]
  if (body === undefined || manifest === undefined || !contents) {
    throw new TypeError(`it lacks ${JSON_PARAMS}, ${MANIFEST_FIELD} or ${CONTENTS_FIELD}`)
  }
  return { body, files: readManifest(manifest, contents.content) }
}

function readFormData(bytes: Uint8Array, type: string): RawParams {
  const boundary = parametersOf(type).get('boundary') || boundaryAtStart(bytes)
  if (!boundary) return { body: decodeText(bytes) }
  try {
    const parts = readMultipart(bytes, boundary)
    const form = fieldsOf(parts)
    return parts.some(({ name }) => name === MANIFEST_FIELD) ? readOwnForm(form) : { form }
  } catch (error) {
    throw new RpcError(400, `The form cannot be read: ${clip((error as Error).message)}`)
  }
}

const formOf = (query: string): Form => ({ texts: parseQuery(query), files: new Map() })

/** Reads the params in a request's body, which is JSON, a form or a file. */
async function readParams(request: HonoRequest, limits: Limits, procedure: ProcedureInfo): Promise<RawParams> {
  const type = request.raw.headers.get('content-type') ?? ''
  if (MULTIPART.test(type)) return readFormData(new Uint8Array(await readBytes(request, limits)), type)
  const asFile = readFileBody(request, limits, procedure)
  if (asFile) return asFile
  const body = await readBody(request, limits)
  // A form whose only inputs are unticked boxes is empty.
  const isForm = URL_ENCODED.test(type) && (body ? FIRST_FIELD.test(body) : request.method === 'POST')
  return isForm ? { form: formOf(body) } : { body }
}

/** Reads what browsers and other HTTP clients send in place of JSON. */
export const forms: HttpFeature = {
  serve({ c: { req }, method, match, limits, call }) {
    if (method === 'GET') {
      // A form whose method is GET has its blanks and ticks in the query, which is empty where no box is ticked.
      return req.url.includes('?') && isNavigation(req.raw.headers)
        ? call({ form: formOf(queryOf(req.url)) })
        : undefined
    }
    if (req.raw.headers.get('content-type') === 'application/json') return undefined
    return readParams(req, limits, match.procedure).then((given) => call(withQuery(given, req.raw, method, match)))
  },
}

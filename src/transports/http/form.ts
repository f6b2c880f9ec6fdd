import type { HonoRequest } from 'hono'
import { RpcError } from '../../messages/error.ts'
import { fromForm, MANIFEST_FIELD } from '../../messages/files/form.ts'
import { clip } from '../../messages/text.ts'
import type { Limits } from '../../router/limits.ts'
import type { Form } from '../../schema/values/form.ts'
import { parseQuery } from '../../schema/values/query.ts'
import type { RawParams } from '../../schema/values/reader.ts'
import { readBody, readBytes } from './body.ts'

const MULTIPART = /^multipart\/form-data\s*;.*boundary=/i
const URL_ENCODED = /^application\/x-www-form-urlencoded/i

/** `curl -d` gives JSON the type of a form. No JSON starts as a form's first field does. */
const FIRST_FIELD = /^[^\s"[{=]+=/

function add<Value>(lists: Map<string, Value[]>, key: string, value: Value): void {
  if (!lists.has(key)) lists.set(key, [])
  lists.get(key)?.push(value)
}

async function fieldsOf(data: FormData): Promise<Form> {
  const form: Form = { texts: new Map(), files: new Map() }
  const entries: [string, string | File][] = []
  data.forEach((value, key) => void entries.push([key, value]))
  for (const [key, value] of entries) {
    if (typeof value === 'string') add(form.texts, key, value)
    // A file input that is left empty sends a file with no name and no content.
    else if (value.name || value.size) {
      add(form.files, key, { name: value.name, type: value.type, content: new Uint8Array(await value.arrayBuffer()) })
    }
  }
  return form
}

async function readMultipart(bytes: ArrayBuffer, type: string): Promise<RawParams> {
  try {
    const data = await new Response(bytes, { headers: { 'content-type': type } }).formData()
    return data.has(MANIFEST_FIELD) ? await fromForm(data) : { form: await fieldsOf(data) }
  } catch (error) {
    throw new RpcError(400, `The form cannot be read: ${clip((error as Error).message)}`)
  }
}

/** Reads the params in a request's body, which is JSON or a form. */
export async function readParams(request: HonoRequest, limits: Limits): Promise<RawParams> {
  const type = request.raw.headers.get('content-type') ?? ''
  if (MULTIPART.test(type)) return readMultipart(await readBytes(request, limits), type)
  const body = await readBody(request, limits)
  return URL_ENCODED.test(type) && FIRST_FIELD.test(body)
    ? { form: { texts: parseQuery(body), files: new Map() } }
    : { body }
}

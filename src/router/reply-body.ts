import { replaceAt, writeManifest } from '../messages/bytes/attached.ts'
import { toBase64 } from '../messages/bytes/base64.ts'
import type { WithFiles } from '../messages/bytes/detach.ts'
import { sizeOfEvent } from '../messages/credit.ts'
import { isError } from '../messages/error.ts'
import { FILES } from '../messages/headers.ts'
import type { Message } from '../messages/message.ts'
import { type ResultWriter, toHeader, type Written } from '../schema/values/writer.ts'
import type { Caller } from './adapter.ts'
import { hasId, type SharedEvent, type WithId } from './events.ts'

/** A result or an event, written for its caller: JSON text, or the members of a reply that has more than text. */
export type ReplyBody = Written | Pick<Message, 'body' | 'files' | 'headers' | 'raw'>

async function inline({ body, files }: WithFiles): Promise<ReplyBody> {
  let json = JSON.parse(body)
  for (const { path, value } of files) {
    const text = toBase64(new Uint8Array(await new Blob([value as BlobPart]).arrayBuffer()))
    json = replaceAt(json, path, () => text)
  }
  return { body: JSON.stringify(json), headers: { [FILES]: toHeader(writeManifest(files)) } }
}

type FileCaller = Pick<Caller, 'carriesFiles'>

const forCaller = (written: Written | WithFiles, caller: FileCaller): ReplyBody | Promise<ReplyBody> =>
  typeof written !== 'object' || caller.carriesFiles?.(written.files) ? written : inline(written)

/** Validates and writes a value. Its bytes become base64 where the caller's transport carries only text. */
export function writeReplyBody(
  writer: ResultWriter,
  value: unknown,
  caller: FileCaller,
): ReplyBody | Promise<ReplyBody> {
  const written = writer.write(value)
  return written instanceof Promise ? written.then((settled) => forCaller(settled, caller)) : forCaller(written, caller)
}

/** As `writeReplyBody`, for what a stream's source gave. An error there is one that was meant to be thrown. */
export function writeEvent(writer: ResultWriter, given: unknown, caller: FileCaller): ReplyBody | Promise<ReplyBody> {
  const marked = hasId(given) ? (given as WithId & Partial<Pick<SharedEvent, 'json' | 'written'>>) : undefined
  const known = marked?.written?.get(writer)
  if (known !== undefined) return known
  const event = marked ? marked.event : given
  if (isError(event)) throw event
  const body = writeReplyBody(writer, event, caller)
  if (typeof body !== 'string') return body
  // Most come out as they went in. Then the streams that wait for slow readers need no copy each.
  const text = body === marked?.json ? marked.json : body
  marked?.written?.set(writer, text)
  return text
}

export function replyOf(
  type: 'SUCCESS' | 'ES_EVENT',
  id: string | undefined,
  headers: Message['headers'],
  body: ReplyBody,
): Message {
  if (typeof body !== 'object') return { type, procedure: undefined, id, headers, body }
  return { type, id, ...body, headers: { ...headers, ...body.headers } }
}

export const lengthOf = (body: ReplyBody): number =>
  typeof body === 'object' ? sizeOfEvent(body) : (body?.length ?? 0)

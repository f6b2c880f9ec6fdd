// Where only text can go, a body has base64 in the place of each file, and a header has their manifest.
import { FILES } from '../headers.ts'
import type { Message } from '../message.ts'
import { attach, type Label, replaceAt, valueFor } from './attached.ts'

/** How many bytes are made characters at once. More would overflow the stack. */
const RUN = 8192

export function toBase64(bytes: Uint8Array): string {
  let binary = ''
  for (let at = 0; at < bytes.length; at += RUN) binary += String.fromCharCode(...bytes.subarray(at, at + RUN))
  return btoa(binary)
}

/** Throws for what is not base64. */
export function fromBase64(text: string): Uint8Array {
  const binary = atob(text)
  const bytes = new Uint8Array(binary.length)
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at)
  return bytes
}

function readInlined(json: unknown, manifest: string): unknown {
  return (JSON.parse(manifest) as Label[]).reduce(
    (root, label) => replaceAt(root, label.path, (text) => valueFor(label, fromBase64(text as string))),
    json,
  )
}

/** Puts a message's files into its parsed JSON, whether they came beside it or in it. */
export function attachFiles(json: unknown, { files, headers }: Message): unknown {
  if (files) return attach(json, files)
  return headers?.[FILES] ? readInlined(json, headers[FILES]) : json
}

// Over HTTP, a message with files is a form of three fields. A form's own labels would not keep every name and type.

import { type Attached, readManifest, writeManifest } from '../../messages/bytes/attached.ts'
import type { WithFiles } from '../../messages/bytes/detach.ts'
import { JSON_PARAMS } from '../../messages/names.ts'

export const MULTIPART = 'multipart/form-data'
export const MANIFEST_FIELD = '$files'
export const CONTENTS_FIELD = '$bytes'

export function toForm(body: string | undefined, files: readonly Attached[]): FormData {
  const form = new FormData()
  form.set(JSON_PARAMS, body ?? '')
  form.set(MANIFEST_FIELD, writeManifest(files))
  form.set(CONTENTS_FIELD, new Blob(files.map(({ value }) => value) as BlobPart[]), 'bytes')
  return form
}

/** Throws for a form that `toForm` would not make. */
export async function fromForm(form: FormData): Promise<WithFiles> {
  const [body, manifest, contents] = [JSON_PARAMS, MANIFEST_FIELD, CONTENTS_FIELD].map((name) => form.get(name))
  if (typeof body !== 'string' || typeof manifest !== 'string' || typeof contents !== 'object' || !contents) {
    throw new TypeError(`it lacks ${JSON_PARAMS}, ${MANIFEST_FIELD} or ${CONTENTS_FIELD}`)
  }
  return { body, files: readManifest(manifest, new Uint8Array(await contents.arrayBuffer())) }
}

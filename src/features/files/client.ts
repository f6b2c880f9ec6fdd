import type { ClientFeature } from '../../client/client.ts'
import type { HttpPart } from '../../client/http/part.ts'
import { attachFiles } from '../../messages/bytes/base64.ts'
import { contentOf } from '../../messages/bytes/detach.ts'
import type { Message } from '../../messages/message.ts'
import { tooOldFor } from '../../messages/replies.ts'
import { fromForm, MULTIPART, toForm } from './form.ts'
import { filesOnLink } from './link.ts'

/** How edgemux 0.1.0, which knows no forms, refuses one. It gives no code of its own for that. */
const READ_AS_JSON = /^{"code":400,"message":"The (params are not valid JSON|text cannot be read)/

async function readRefusal(response: Response, headers: Message['headers'], procedure: string): Promise<Message> {
  const body = await response.text()
  if (READ_AS_JSON.test(body)) throw tooOldFor(procedure, 'files')
  return { type: 'FAILURE', headers, body }
}

const http: HttpPart = {
  send({ body, files }, { init }) {
    if (!files) return
    init.body = toForm(body, files)
    // Only `fetch` knows the boundary of a form.
    delete init.headers['content-type']
  },

  read(response, headers, { files, procedure }) {
    if (files && response.status === 400) return readRefusal(response, headers, procedure)
    if (!response.ok || !headers['content-type']?.startsWith(MULTIPART)) return undefined
    return response.formData().then(async (form) => ({ type: 'SUCCESS', headers, ...(await fromForm(form)) }))
  },
}

/** Lets params, results and events hold bytes and files. */
export const files = (): ClientFeature => ({
  '~hooks': () => ({
    write: contentOf,
    read: (reply, json) => (reply.raw ? undefined : attachFiles(json, reply)),
    http,
    link: filesOnLink,
  }),
})

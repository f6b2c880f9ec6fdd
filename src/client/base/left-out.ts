import { writeJson } from '../../messages/json.ts'
import { unsendable } from '../../messages/replies.ts'
import type { ClientFeature } from '../client.ts'
import type { ClientTransport } from '../session.ts'

function refuse(what: string, part: string): never {
  throw unsendable(new TypeError(`${what} needs ${part}() from edgemux/client/base, which this client was not given`))
}

const refuseBytes = (instance: object): false =>
  /^(File|Blob|Uint8Array|ArrayBuffer)$/.test((instance as Uint8Array)[Symbol.toStringTag]) &&
  refuse('A value with bytes', 'files')

/** The last feature of a base client. What no other has dealt with comes to it, and fails with the name of its import. */
export const leftOut = (transports: readonly ClientTransport[]): ClientFeature => ({
  '~hooks': ({ options }) => ({
    write: (value) => ({ body: writeJson(value, refuseBytes) }),
    request({ upload }, { body }, name) {
      const isGiven = options.dispatchers?.[name] || transports.some((each) => each['~name'] === name)
      if (!isGiven && (name === 'http' || name === 'ws')) refuse('This call', `${name}Transport`)
      if (body !== upload) refuse('A call with a body', 'bodies')
    },
    read: ({ raw }, _json, { message }) => refuse(`The result of ${message.procedure}`, raw ? 'bodies' : 'files'),
    http: {
      send(_request, { init }) {
        if (init.method === 'GET' && init.headers['content-type']) refuse('A GET', 'queryParams')
      },
    },
    methods: () => ({ $open: () => refuse('$open()', 'twoWay'), $url: () => refuse('$url()', 'queryParams') }),
  }),
})

import type { ClientOptions } from 'edgemux/client'
import { isText, labelOf } from './downloads.ts'

export type Listener = (direction: 'sent' | 'received', text: string) => void

function headOf(start: string, headers: HeadersInit | undefined): string {
  return [start, ...Array.from(new Headers(headers), ([name, value]) => `${name}: ${value}`)].join('\n')
}

const textOf = (body: unknown): string =>
  typeof body === 'string' ? body : body instanceof FormData ? '<a form with files>' : body ? labelOf(body) : ''

/** A `fetch` and a `WebSocket` for the client, which tell `listen` of all that they carry. */
export function tap(listen: Listener): Pick<ClientOptions, 'fetch' | 'WebSocket'> {
  /** A frame may hold several messages, with U+001E between them. */
  function hear(direction: 'sent' | 'received', frame: unknown): void {
    for (const message of textOf(frame).split('\u001e')) listen(direction, message)
  }

  return {
    async fetch(url, init) {
      listen('sent', `${headOf(`${init.method ?? 'GET'} ${url}`, init.headers)}\n\n${textOf(init.body)}`)
      const response = await fetch(url, { ...init, cache: 'no-store' })
      listen('received', headOf(`${response.status} ${response.statusText}`, response.headers))
      const isShown = isText(response.headers.get('content-type')) && !response.headers.has('edgemux-raw')
      if (!response.body || !isShown || response.status === 204 || response.status === 205) return response

      const decoder = new TextDecoder()
      let partial = ''
      const copy = new TransformStream<Uint8Array, Uint8Array>({
        transform(chunk, controller) {
          const events = (partial + decoder.decode(chunk, { stream: true })).split('\n\n')
          partial = events.pop() as string
          for (const event of events) listen('received', event)
          controller.enqueue(chunk)
        },
        flush() {
          if (partial) listen('received', partial)
        },
      })
      return new Response(response.body.pipeThrough(copy), response)
    },

    WebSocket: class extends WebSocket {
      constructor(url: string) {
        super(url)
        this.addEventListener('message', ({ data }) => hear('received', data))
      }

      override send(frame: Parameters<WebSocket['send']>[0]): void {
        hear('sent', frame)
        super.send(frame)
      }
    },
  }
}

import { RAW } from '../../messages/headers.ts'
import type { Fetch } from '../dispatcher.ts'

/** How much of a request's body has left, in bytes. */
export interface Progress {
  loaded: number
  total: number
}

export interface ProgressOptions {
  /** Sends cookies to another origin, as `credentials: 'include'` does. */
  withCredentials?: boolean
}

function responseOf(request: XMLHttpRequest): Response {
  const { status, statusText, response } = request
  const lines = request.getAllResponseHeaders().matchAll(/^(.+?): (.*)$/gm)
  const headers = Array.from(lines, ([, name = '', value = '']): [string, string] => [name, value])
  return new Response([204, 205, 304].includes(status) ? null : response, { status, statusText, headers })
}

/** Why a response that has begun cannot stand for one from `fetch`, if it cannot. */
function faultOf(request: XMLHttpRequest, url: string): string | undefined {
  if (request.responseURL !== new URL(url).href) return 'the request was redirected'
  const isStream =
    !request.getResponseHeader(RAW) && request.getResponseHeader('content-type')?.includes('event-stream')
  return isStream ? 'withProgress cannot read a stream' : undefined
}

/**
 * Makes a `fetch` for one call, which tells `listener` how much of the request has left. It needs a browser's
 * `XMLHttpRequest`, since the browser's own `fetch` does not say.
 *
 * @example
 * await client.upload({ name }, { body: file, fetch: withProgress(({ loaded, total }) => show(loaded / total)) })
 */
export function withProgress(listener: (progress: Progress) => unknown, options: ProgressOptions = {}): Fetch {
  if (typeof XMLHttpRequest === 'undefined') throw new TypeError("withProgress needs a browser's XMLHttpRequest")
  return (url, { method = 'GET', headers, body, signal }) =>
    new Promise((resolve, reject) => {
      signal?.throwIfAborted()
      if (body instanceof ReadableStream) throw new TypeError('withProgress cannot send a stream: give a Blob')
      const request = new XMLHttpRequest()
      const stop = (reason: unknown): void => {
        reject(reason)
        request.abort()
      }
      request.open(method, url)
      request.responseType = 'blob'
      request.withCredentials = options.withCredentials ?? false
      for (const [name, value] of new Headers(headers)) request.setRequestHeader(name, value)
      request.upload.onprogress = ({ loaded, total }) => listener({ loaded, total })
      request.onreadystatechange = () => {
        const fault = request.readyState === request.HEADERS_RECEIVED && faultOf(request, url)
        if (fault) stop(new TypeError(fault))
      }
      request.onload = () => resolve(responseOf(request))
      request.onerror = () => reject(new TypeError('the request failed'))
      const abort = (): void => stop(signal?.reason)
      signal?.addEventListener('abort', abort)
      request.onloadend = () => signal?.removeEventListener('abort', abort)
      request.send(body)
    })
}

import { noAnswer, RpcError } from '../../messages/error.ts'
import type { Fetch } from '../dispatcher.ts'
import type { ClientOptions } from '../options.ts'
import { urlOf, withoutQuery } from '../url.ts'
import { isOnWorkers, upgradeThrough } from './upgrade.ts'

/** Close codes from here up stand for a status. */
const STATUS_CODES = 4000
const ABNORMAL_CLOSE = 1006

const isRefusal = (status: number | undefined): status is 401 | 403 => status === 401 || status === 403

export interface SocketOwner {
  frame(frame: string | Uint8Array): void
  /** Called at most once, and not after `close`. */
  lost(error: RpcError): void
  /** Whether it is worth a request to learn why the socket did not open. */
  needsCause(): boolean
}

/** The platform's WebSocket, with an `RpcError` for each way in which it can fail. */
export class Socket {
  readonly #options: ClientOptions
  readonly #owner: SocketOwner
  readonly #probe = new AbortController()
  #url = ''
  #socket: (WebSocket & { terminate?(): void }) | undefined
  /** `opening` until its first frame. `diagnosing` after it has failed to open, while we ask why. */
  #state: 'opening' | 'diagnosing' | 'open' | 'closed' = 'opening'

  constructor(options: ClientOptions, owner: SocketOwner) {
    const { baseUrl, wsConnectionUrl } = options
    this.#options = options
    this.#owner = owner
    try {
      const url = wsConnectionUrl ? urlOf(wsConnectionUrl, '', 'wsConnectionUrl') : urlOf(baseUrl, '/ws')
      this.#url = url.replace(/^http/, 'ws')
      if (options.fetch && !options.WebSocket && isOnWorkers()) {
        this.#upgrade(options.fetch).catch((cause) => this.#threw(cause))
      } else {
        this.#dial()
      }
    } catch (cause) {
      queueMicrotask(() => this.#threw(cause))
    }
  }

  #dial(): void {
    this.#adopt(new (this.#options.WebSocket ?? WebSocket)(this.#url) as WebSocket)
  }

  async #upgrade(send: Fetch): Promise<void> {
    const answer = await upgradeThrough(send, this.#httpUrl)
    if (typeof answer === 'number') {
      const text = this.notOpened(`HTTP ${answer}`)
      this.fail(isRefusal(answer) ? new RpcError(answer, text) : noAnswer('connection', text))
    } else if (answer) {
      this.#adopt(answer)
      answer.accept()
      if (this.#state === 'closed') this.close()
    } else if (this.#state !== 'closed') {
      this.#dial()
    }
  }

  #adopt(socket: WebSocket): void {
    socket.binaryType = 'arraybuffer'
    socket.onmessage = ({ data }) => this.#receive(data)
    socket.onclose = socket.onerror = (event: Partial<CloseEvent>) => void this.#closed(event)
    this.#socket = socket
  }

  #threw(cause: unknown): void {
    this.fail(noAnswer('connection', this.notOpened(`${cause}`), cause))
  }

  get #httpUrl(): string {
    return this.#url.replace(/^ws/, 'http')
  }

  notOpened(why: string): string {
    return `The socket at ${withoutQuery(this.#url)} did not open: ${why}`
  }

  send(frame: string | Uint8Array): void {
    const OPEN = 1
    if (this.#socket?.readyState === OPEN) this.#socket.send(frame as string | Uint8Array<ArrayBuffer>)
  }

  close(): void {
    this.#state = 'closed'
    this.#probe.abort()
    this.#socket?.close(1000)
  }

  fail(error: RpcError): void {
    if (this.#state === 'closed') return
    this.close()
    // The `ws` package would otherwise wait for a dead peer to answer the close.
    this.#socket?.terminate?.()
    this.#owner.lost(error)
  }

  #receive(data: string | ArrayBuffer): void {
    if (this.#state === 'closed') return
    this.#state = 'open'
    this.#owner.frame(typeof data === 'string' ? data : new Uint8Array(data))
  }

  async #closed({ code = ABNORMAL_CLOSE, reason = '' }: Partial<CloseEvent>): Promise<void> {
    if (this.#state === 'diagnosing' || this.#state === 'closed') return
    let status = code - STATUS_CODES
    let text = `The socket closed: ${code} ${reason}`
    if (this.#state === 'opening' && code === ABNORMAL_CLOSE) {
      const answer = this.#owner.needsCause() ? await this.#diagnose() : undefined
      if (isRefusal(answer)) status = answer
      text = this.notOpened(isRefusal(answer) ? `HTTP ${answer}` : 'is the server up, with wsAdapter mounted there?')
    } else if (this.#state === 'opening') {
      text = this.notOpened(`${code} ${reason}`)
    }
    const error = status >= 400 && status < 600 ? new RpcError(status, text) : noAnswer('connection', text)
    this.fail(Object.assign(error, { data: { code, reason } }))
  }

  /** A socket's API hides the status of a refused upgrade, so this asks for the same address again without one. */
  async #diagnose(): Promise<number | undefined> {
    const { fetch: send = fetch } = this.#options
    this.#state = 'diagnosing'
    try {
      return (await send(this.#httpUrl, { signal: this.#probe.signal })).status
    } catch {
      return undefined
    }
  }
}

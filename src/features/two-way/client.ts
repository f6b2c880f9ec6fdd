import type { StreamFacts } from '../../client/calls/next-step.ts'
import type { Plan } from '../../client/calls/plan.ts'
import type { Request } from '../../client/calls/request.ts'
import { eventStreamOf, Stream } from '../../client/calls/stream.ts'
import type { ClientFeature } from '../../client/client.ts'
import type { ClientRequest } from '../../client/dispatcher.ts'
import type { StreamOptions } from '../../client/options.ts'
import type { Session } from '../../client/session.ts'
import type { TwoWayCall, TwoWayStream } from '../../client/typed.ts'
import { noAnswer, RpcError } from '../../messages/error.ts'
import { CREDIT, INBOUND } from '../../messages/headers.ts'
import type { Message } from '../../messages/message.ts'
import { unsendable } from '../../messages/replies.ts'
import { Sender } from './sender.ts'

function askForInbound(request: ClientRequest): void {
  request.headers[INBOUND] = 'true'
  request['~needs'] = 'inbound'
}

function post(request: Request, message: Message): boolean {
  const { procedure, id } = request.message
  if (!request.exchange?.post) request.cancel(unsendable(new TypeError('This transport cannot carry inbound events')))
  if (request.isOver) return false
  request.exchange?.post?.({ ...message, procedure, id })
  return true
}

/** A client cannot know whether a name is a stream's or a procedure's, so this is ready for events and for a result. */
class TwoWay extends Stream {
  readonly sender: Sender
  result: Promise<unknown> | undefined
  /** It stays on a socket that is retired, since the handler's state cannot move. */
  override readonly move = (): void => {}

  constructor(session: Session, plan: Plan) {
    super(session, plan)
    this.sender = new Sender(session.write)
  }

  take({ type, headers }: Message, request: Request): boolean {
    if (type !== 'CREDIT') {
      if (!this.sender.isConnected) throw new TypeError('the server answered without taking inbound events')
      return false
    }
    request.owner.started()
    this.sender.grant(Number(headers?.[CREDIT]) || 0, (message) => post(request, message))
    return true
  }

  /** The handler's state goes with its request, so once a server has taken the call only `restart` opens it again. */
  override get facts(): StreamFacts {
    const { state, upFor } = super.facts
    const { restart, retry } = this.plan
    const isTaken = this.sender.isConnected
    const canResume = !!restart || (!!retry && !isTaken && state === 'opening')
    return { state: isTaken ? 'open' : state, upFor, canResume }
  }

  override interrupt(): void {
    super.interrupt()
    this.sender.disconnect()
  }

  protected override run(): Promise<unknown> {
    const { name } = this.plan
    const ended = noAnswer('closed', `${name} has ended`)
    this.result = super.run().catch((error = ended) => {
      const isUnreachable = error instanceof RpcError && error.reason === 'unreachable'
      throw isUnreachable ? noAnswer('unreachable', `${name} is two-way, and needs a socket. ${error.message}`) : error
    })
    this.result.then(
      () => this.sender.stop(ended),
      (error) => this.sender.stop(error),
    )
    return this.result
  }
}

function openTwoWay(session: Session, plan: Plan): TwoWayStream<unknown, unknown> & TwoWayCall<unknown, unknown> {
  const preferred = session.options.transport ?? 'http'
  const call = new TwoWay(session, { ...plan, transport: plan.transport ?? (preferred === 'http' ? 'ws' : preferred) })
  void call.open()
  return Object.assign(eventStreamOf(call), {
    send: (event: unknown) => call.sender.send(event),
    end: () => call.sender.end(),
    result: call.result as Promise<unknown>,
  })
}

/** Gives procedures and streams with `inbound` their `$open`. They need `wsTransport()`. */
export const twoWay = (): ClientFeature => ({
  '~hooks': () => ({
    methods: (_name, planOf, session) => ({
      $open: (params: unknown, options?: StreamOptions) =>
        openTwoWay(session, planOf(params, options, { '~complete': askForInbound })),
    }),
    link: () => ({ extension: 'inbound' }),
  }),
})

import { noAnswer, RpcError } from '../../messages/error.ts'
import type { Session } from '../session.ts'
import type { Plan } from './attempt.ts'
import type { StreamFacts } from './next-step.ts'
import { Sender } from './sender.ts'
import { type EventStream, eventStreamOf, Stream } from './stream.ts'

export interface Sending<Sent> {
  /** Resolves once the event has left, which waits while the handler is behind. Rejects if the call ends first. */
  send(event: Sent): Promise<void>
  /** Says that no more events follow those that were given to `send`. The handler's loop then ends. */
  end(): void
}

/** A procedure with `inbound`, under way. Cancel it with the `signal` option. */
export interface TwoWayCall<Sent, Result> extends Sending<Sent> {
  readonly result: Promise<Result>
}

/** A stream with `inbound`, under way. Leaving its loop, or `return()`, cancels both directions. */
export interface TwoWayStream<Sent, Event> extends Sending<Sent>, EventStream<Event> {}

/** A client cannot know whether a name is a stream's or a procedure's, so this is ready for events and for a result. */
class TwoWay extends Stream {
  readonly sender = new Sender()
  result: Promise<unknown> | undefined
  /** It stays on a socket that is retired, since the handler's state cannot move. */
  override readonly move = (): void => {}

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

export function openTwoWay(
  session: Session,
  plan: Plan,
): TwoWayStream<unknown, unknown> & TwoWayCall<unknown, unknown> {
  const preferred = session.options.transport ?? 'http'
  const call = new TwoWay(session, { ...plan, transport: plan.transport ?? (preferred === 'http' ? 'ws' : preferred) })
  void call.open()
  return Object.assign(eventStreamOf(call), {
    send: (event: unknown) => call.sender.send(event),
    end: () => call.sender.end(),
    result: call.result as Promise<unknown>,
  })
}

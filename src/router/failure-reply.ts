import type { Message } from '../messages/message.ts'
import type { Failure } from './failure.ts'

/** Beside the replies and not in them, since adapters copy, compare and post a reply as plain data. */
const failures = /* @__PURE__ */ new WeakMap<Message, Failure>()

/** The JSON that stands for a failure on every transport. */
export function writeFailure({ code, message, data, stack }: Failure): string {
  let body = `{"code":${code},"message":${JSON.stringify(message)}`
  if (data !== undefined) body += `,"data":${data}`
  if (stack !== undefined) body += `,"stack":${JSON.stringify(stack.split('\n'))}`
  return `${body}}`
}

/** Writes a failure as the `FAILURE` that `Caller.send` takes, with what is the reply's `own` laid over it. */
export function failureReply(failure: Failure, own?: Pick<Message, 'id' | 'headers'>): Message {
  const reply: Message = { type: 'FAILURE', headers: failure.headers, body: writeFailure(failure), ...own }
  failures.set(reply, failure)
  return reply
}

/** The failure that a `FAILURE` was written from. One that an app's wrapper of `dispatch` made has only its text. */
export function failureIn(reply: Message): Pick<Failure, 'code' | 'message'> {
  return failures.get(reply) ?? JSON.parse(reply.body ?? '{}')
}

// A third transport, written with public exports alone.
import { decodeMessage, encodeMessage } from 'edgemux/messages'

const isLast = ({ type }) => type === 'SUCCESS' || type === 'FAILURE' || type === 'ES_END'

export function portAdapter(router, port) {
  const calls = new Map()
  const caller = {
    transport: 'port',
    send(reply) {
      if (isLast(reply)) calls.delete(reply.id)
      port.postMessage(encodeMessage(reply))
    },
  }
  port.onmessage = ({ data }) => {
    const message = decodeMessage(data)
    if (message.type === 'CLOSE') {
      calls.get(message.id)?.cancel()
      calls.delete(message.id)
    } else if (message.type === 'EVENT' || message.type === 'END') {
      calls.get(message.id)?.post(message)
    } else {
      const call = router.dispatch(message, caller)
      if (!call.ended) calls.set(message.id, call)
    }
  }
}

export function portDispatcher(port) {
  const receivers = new Map()
  port.onmessage = ({ data }) => {
    const reply = decodeMessage(data)
    receivers.get(reply.id)?.message(reply)
    if (isLast(reply)) receivers.delete(reply.id)
  }
  return {
    dispatch(request, receiver) {
      const { procedure, id } = request
      receivers.set(id, receiver)
      port.postMessage(encodeMessage(request))
      return {
        cancel: () => receivers.delete(id) && port.postMessage(encodeMessage({ type: 'CLOSE', procedure, id })),
        post: (message) => port.postMessage(encodeMessage(message)),
      }
    },
    close: () => port.close(),
  }
}

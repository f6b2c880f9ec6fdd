import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { decodeMessage, encodeMessage } from 'edgemux/messages'
import { onTestFinished } from 'vitest'
import { WebSocketServer } from 'ws'

/**
 * A server of the base protocol, with none of edgemux's headers. It records what it is asked in `seen`, and answers
 * with `reply`: a `body`, or a stream of `events`, or over HTTP also a `status`.
 */
export async function startBaseServer(reply = {}) {
  const seen = []
  const http = createServer(async (request, response) => {
    const { method, url, headers } = request
    seen.push({ method, url, headers, body: await text(request) })
    const { status = 200, body = '', events, type = 'application/json' } = server.reply
    response.writeHead(status, { 'content-type': events ? 'text/event-stream' : type })
    const frames = events?.map((data, id) => `id: ${id}\nevent: message\ndata: ${data}\n\n`)
    response.end(frames ? `event: start\ndata: go\n\n${frames.join('')}event: done\ndata: end\n\n` : body)
  })

  const sockets = new WebSocketServer({ server: http }).on('connection', (socket, { url }) => {
    const send = (message) => socket.send(encodeMessage(message))
    send({ type: 'CONNECTION_START' })
    socket.on('message', (frame) => {
      const { procedure, id, headers, body } = decodeMessage(`${frame}`)
      seen.push({ method: 'ws', url, procedure, headers, body })
      const { events } = server.reply
      if (id === undefined) return
      if (!events) return send({ type: 'SUCCESS', id, body: server.reply.body })
      send({ type: 'ES_START', id })
      for (const [at, body] of events.entries()) send({ type: 'ES_EVENT', id, headers: { 'event-id': `${at}` }, body })
      send({ type: 'ES_END', id })
    })
  })

  await once(http.listen(0, '127.0.0.1'), 'listening')
  const server = { origin: `http://127.0.0.1:${http.address().port}`, seen, reply }
  onTestFinished(() => {
    for (const socket of sockets.clients) socket.terminate()
    http.close().closeAllConnections()
  })
  return server
}

import { type Connection, routePartykitRequest, Server } from 'partyserver'
import { Post } from '../../api/compiled.ts'
import { SQL } from '../../api/values.ts'
import { notFound } from '../sockets.ts'

/** It does not hibernate, which is the default: a broadcast would otherwise read each socket's attachment. */
export class Rooms extends Server {
  override onStart(): void {
    this.ctx.storage.sql.exec(SQL.create)
  }

  override onMessage(sender: Connection, frame: string): void {
    const { id, name, params } = JSON.parse(frame)
    try {
      sender.send(JSON.stringify({ id, result: name === 'post' ? this.#post(params, sender) : this.#countRows() }))
    } catch (error) {
      sender.send(JSON.stringify({ id, error: String(error) }))
    }
  }

  #post(params: unknown, sender: Connection): void {
    const { n } = Post.parse(params)
    this.ctx.storage.sql.exec(SQL.insert, n)
    this.broadcast(JSON.stringify({ n }), [sender.id])
  }

  #countRows(): unknown {
    return this.ctx.storage.sql.exec(SQL.count).one().count
  }
}

export default { fetch: async (request: Request) => (await routePartykitRequest(request)) ?? notFound() }

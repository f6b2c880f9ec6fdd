import { tag, untag } from './tagged-json.ts'

/** Lets all that an object keeps be copied out and in, knowing nothing of edgemux's formats. */
export const copyable = (Base) =>
  class extends Base {
    async dump() {
      const { storage } = this.ctx
      const schema = storage.sql.exec(`SELECT type, name, sql FROM sqlite_master
        WHERE sql IS NOT NULL AND name NOT GLOB '_cf_*' AND name NOT GLOB '__*'`)
      const rowsOf = (name) => [...storage.sql.exec(`SELECT * FROM ${name}`).raw()]
      return tag({
        kv: Object.fromEntries(storage.kv.list()),
        tables: schema
          .toArray()
          .map(({ type, name, sql }) => ({ name, sql, rows: type === 'table' ? rowsOf(name) : [] })),
        attachments: this.ctx.getWebSockets().map((socket) => socket.deserializeAttachment()),
        alarm: await storage.getAlarm(),
      })
    }

    async load(dump) {
      const { kv, tables, attachments } = untag(dump)
      const { storage } = this.ctx
      // Whatever today's code has stored on starting is no part of the sample.
      await storage.deleteAll()
      for (const [key, value] of Object.entries(kv)) storage.kv.put(key, value)
      for (const { name, sql, rows } of tables) {
        // SQLite makes its own table of counters, and fills it as rows go in.
        storage.sql.exec(name === 'sqlite_sequence' ? `DELETE FROM ${name}` : sql)
        for (const row of rows) storage.sql.exec(`INSERT INTO ${name} VALUES (${row.map(() => '?')})`, ...row)
      }
      for (const [at, socket] of this.ctx.getWebSockets().entries()) socket.serializeAttachment(attachments[at])
    }

    setAlarm(time) {
      return this.ctx.storage.setAlarm(time)
    }
  }

/** The route by which a test calls those methods, or asks for an object's id. */
export const callObject = async (c) => {
  const { binding, name, method, argument } = await c.req.json()
  const stub = c.env[binding].getByName(name)
  return c.json(method ? ((await stub[method](argument)) ?? null) : `${stub.id}`)
}

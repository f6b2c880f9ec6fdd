import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { DatabaseSync } from 'node:sqlite'
import { expect, onTestFinished, test, vi } from 'vitest'
import { range } from '../../state/app.ts'
import { filesIn, start, temporaryDirectory } from './app.ts'
import { board, chat } from './definitions.ts'

test('a process that is killed loses nothing that it acknowledged, and leaves its directory and its task to the next', async () => {
  const directory = temporaryDirectory()
  const child = spawn(process.execPath, [join(import.meta.dirname, 'writer.ts'), directory], {
    stdio: ['ignore', 'pipe', 'ignore'],
  })
  const closed = once(child, 'close')
  onTestFinished(() => child.kill('SIGKILL'))
  let acknowledged = 0
  createInterface(child.stdout).on('line', (line) => (acknowledged = Number(line)))
  await expect.poll(() => acknowledged).toBeGreaterThan(30)
  expect(() => start({ directory })).toThrow(/is in use by another local platform/)
  child.kill('SIGKILL')
  expect(await closed).toEqual([null, 'SIGKILL'])

  const ran = []
  const { env } = start({ directory, env: { ran } })
  await expect.poll(() => ran).toEqual(['attempt 2'])
  const notes = await board.at(env, 'notes').notes()
  expect(notes.length).toBeGreaterThanOrEqual(acknowledged)
  expect([notes, await board.head(env, 'notes')]).toEqual([range(1, notes.length), `${notes.length}`])
  expect(Number(await chat.head(env, 'notes'))).toBeGreaterThanOrEqual(acknowledged)
})

test('a directory serves one platform of a process at a time, and keeps delayed tasks for one that has their room', async () => {
  const directory = temporaryDirectory()
  const first = start({ directory })
  expect(() => start({ directory })).toThrow(/is in use/)
  await board.at(first.env, 'a').start('add', 7, { delay: 300 })
  await first.close()

  const without = start({ directory }, [chat])
  await chat.publish(without.env, 'a', 1)
  await without.close()
  const ran = []
  start({ directory, env: { ran } })
  await expect.poll(() => ran).toEqual([7])
})

test('any key has a file of its own, inside the directory', async () => {
  const parent = temporaryDirectory()
  const directory = join(parent, 'data')
  const { env, close } = start({ directory })
  const keys = [
    '',
    '.',
    '../../out',
    '/etc/x',
    'a\\..\\b',
    'a\0b',
    'nul',
    'key',
    'KEY',
    'é',
    'e\u0301',
    'x'.repeat(1024),
  ]
  for (const [n, key] of keys.entries()) await board.at(env, key).add(n)
  await close()
  expect([readdirSync(parent), readdirSync(directory).sort()]).toEqual([['data'], ['objects', 'platform.sqlite']])
  expect(filesIn(directory, '')).toEqual(keys.map(() => expect.stringMatching(/^[0-9a-f]{64}\.sqlite$/)))
  const again = start({ directory }).env
  expect(await Promise.all(keys.map((key) => board.at(again, key).notes()))).toEqual(keys.map((_, n) => [n]))
})

test('idle databases are closed, and their subscribers go on, while a running task keeps its own open', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] })
  onTestFinished(() => vi.useRealTimers())
  const [directory, ran] = [temporaryDirectory(), []]
  const { env } = start({ directory, env: { ran } })
  await chat.publish(env, 'a', 1)
  const events = chat.subscribe('a', { env, lastEventId: '0' })[Symbol.asyncIterator]()
  await events.next()
  await chat.head(env, 'unused')
  await board.at(env, 'a').start('stall')
  await expect.poll(() => ran).toEqual(['attempt 1'])

  vi.advanceTimersByTime(20_000)
  expect([filesIn(directory).length, filesIn(directory, '-wal').length]).toEqual([2, 1])
  await chat.publish(env, 'a', 2)
  expect((await events.next()).value).toBe(2)
})

test('a burst of keys keeps a bounded number of databases open', async () => {
  const directory = temporaryDirectory()
  const { env } = start({ directory })
  await Promise.all(range(1, 260).map((n) => chat.publish(env, `${n}`, n)))
  await chat.publish(env, 'last', 0)
  expect(filesIn(directory)).toHaveLength(261)
  expect(filesIn(directory, '-wal').length).toBeLessThanOrEqual(200)
})

test('a directory of a later format is refused and left as it is', () => {
  const directory = temporaryDirectory()
  const own = new DatabaseSync(join(directory, 'platform.sqlite'))
  own.exec('PRAGMA user_version = 2')
  own.close()
  for (const _ of range(1, 2)) expect(() => start({ directory })).toThrow(/has format 2, which needs a later version/)
})

test('a directory of the first format opens, with its keys and its alarm', async () => {
  const directory = temporaryDirectory()
  const id = '8c732fa738eadd4ea641e31dbf601426daf9bc6830196c0369633a86a1d45886'
  const write = (name, sql) => {
    const database = new DatabaseSync(join(directory, name))
    database.exec(sql)
    database.close()
  }
  mkdirSync(join(directory, 'objects'))
  write(
    'platform.sqlite',
    `PRAGMA user_version = 1; CREATE TABLE alarms (id TEXT PRIMARY KEY, address TEXT NOT NULL, at REAL NOT NULL);
    INSERT INTO alarms VALUES ('${id}', '{"binding":"STATE","name":"board","key":"a"}', 1)`,
  )
  write(
    `objects/${id}.sqlite`,
    `CREATE TABLE _cf_KV (key TEXT PRIMARY KEY, value BLOB) WITHOUT ROWID;
    INSERT INTO _cf_KV VALUES ('edgemux:task:1', x'ff0f4904'),
      ('edgemux:room', x'ff0f6f220776657273696f6e490222046e616d652205626f61726422036b6579220161220a6d6967726174696f6e7349027b04');
    CREATE TABLE notes (n); INSERT INTO notes VALUES (1);
    CREATE TABLE _edgemux_tasks (number INTEGER PRIMARY KEY AUTOINCREMENT, id UNIQUE, task, due, attempt);
    INSERT INTO _edgemux_tasks VALUES (1, 'later', 'add', 1, 0)`,
  )
  const ran = []
  const { env } = start({ directory, env: { ran } })
  await expect.poll(() => ran).toEqual([2])
  expect(await board.at(env, 'a').notes()).toEqual([1, 2])
})

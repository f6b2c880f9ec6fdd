import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { toPostman } from 'edgemux/describe'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { run } from '../../package/npm.ts'
import { ROOT, startWorker } from '../../support/workerd.ts'
import { scratch } from '../cli/command.ts'
import { router } from './router.ts'

const folder = scratch()
let worker
beforeAll(async () => {
  // newman is large, so it has an install of its own.
  cpSync(join(ROOT, 'test/tools/describe/newman'), folder, { recursive: true })
  ;[worker] = await Promise.all([
    startWorker('test/tools/readers/worker.ts'),
    run(folder, ['npm', 'ci', '--ignore-scripts']),
  ])
}, 600_000)
afterAll(() => worker?.stop())

const served = async () => (await fetch(`${worker.origin}/rpc/postman.json`)).json()

/** Chooses the files as a user would, runs the collection, and gives each answer by name. A failed check rejects. */
async function runInNewman(collection) {
  const { sign, upload } = Object.fromEntries(collection.item[0].item.map(({ name, request }) => [name, request.body]))
  sign.formdata.find(({ key }) => key === 'photo').src = 'cat.png'
  upload.file.src = 'cat.png'
  writeFileSync(join(folder, 'cat.png'), 'pixels')
  writeFileSync(join(folder, 'postman.json'), JSON.stringify(collection))
  const options =
    '--env-var token=ada --env-var x-api-key=k --timeout 50000 -r cli,json --reporter-json-export run.json'
  await run(folder, [
    process.execPath,
    'node_modules/newman/bin/newman.js',
    'run',
    'postman.json',
    ...options.split(' '),
  ])
  const { stats, executions } = JSON.parse(readFileSync(join(folder, 'run.json'), 'utf8')).run
  expect(stats.assertions).toEqual({ total: 9, pending: 0, failed: 0 })
  return Object.fromEntries(executions.map(({ item, response }) => [item.name, `${Buffer.from(response.stream)}`]))
}

test('newman runs a collection whose params are made from the schemas', async () => {
  const warnings = []
  const options = { basePath: '/rpc', servers: [{ url: worker.origin }], onWarning: (text) => warnings.push(text) }
  const collection = toPostman(router, options)
  expect(warnings).toEqual([expect.stringContaining('"shout": it is two-way'), expect.stringContaining('"weigh"')])
  expect(collection.item.map(({ name }) => name)).toEqual(['files', 'order', 'forget', 'me', 'scans'])
  expect(collection.variable.map(({ key }) => key)).toEqual(['baseUrl', 'token', 'x-api-key'])
  const answers = await runInNewman(collection)
  expect(JSON.parse(answers.deep).scans).toMatchObject([{ text: 'example' }])
  expect(JSON.parse(answers.me)).toEqual({ key: 'k' })
})

test('newman runs the served collection, with its recorded params', async () => {
  const answers = await runInNewman(await served())
  const photo = { name: 'cat.png', type: 'image/png', text: 'pixels' }
  expect(JSON.parse(answers.sign)).toEqual({ about: 'a/b 5 Oslo', photo, extras: [] })
  expect(JSON.parse(answers.upload)).toEqual({ name: 'a & b+c', type: 'text/csv', text: 'pixels' })
  expect(answers.scans).toMatch(/"page":2.*"page":1/s)
})

test('recorded calls are saved responses', async () => {
  const { response } = (await served()).item[0].item.find(({ name }) => name === 'upload')
  expect(response.map(({ code, originalRequest, body }) => [code, originalRequest.url.raw, JSON.parse(body)])).toEqual([
    [201, '{{baseUrl}}/files/upload?name=a%20%26%20b%2Bc', { name: 'a & b+c', type: 'text/csv', text: 'a,b' }],
    [409, '{{baseUrl}}/files/upload?name=taken', { code: 409, message: 'Taken', data: { taken: 'taken' } }],
  ])
})

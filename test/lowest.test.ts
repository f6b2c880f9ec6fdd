import { readFileSync } from 'node:fs'
import { Hono } from 'hono'
import { Hono as LowestHono } from 'hono-lowest'
import { expect, test } from 'vitest'
import * as z from 'zod'
import { bundleWorker } from './support/workerd.ts'

const { peerDependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))

test.for(['zod', 'hono'])('%s-lowest is where the peer range starts', (name) => {
  expect(devDependencies[`${name}-lowest`]).toBe(`npm:${name}@${/[\d.]+/.exec(peerDependencies[name])}`)
})

test('the project lowest, and no other, runs on them in Node and in workerd', async ({ task }) => {
  const script = await bundleWorker('test/conformance/worker.ts')
  const uses = [
    z.core.version.minor === 0,
    Hono === LowestHono,
    !script.includes('node_modules/zod/'),
    !script.includes('node_modules/hono/'),
  ]
  expect(uses).toEqual(Array(4).fill(task.file.projectName === 'lowest'))
})

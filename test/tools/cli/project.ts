import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { ROOT } from '../../support/workerd.ts'
import { edgemux, scratch } from './command.ts'

/** A folder with these files, in which the command runs. */
export function project(files = {}) {
  const cwd = scratch()
  /** Saves by renaming, as many editors do. */
  function write(name, text) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true })
    writeFileSync(join(cwd, '.draft'), text)
    renameSync(join(cwd, '.draft'), join(cwd, name))
  }
  for (const [name, text] of Object.entries(files)) write(name, text)

  function watch(line) {
    const child = spawn(process.execPath, [join(ROOT, 'src/tools/cli/index.ts'), ...line.split(' '), '--watch'], {
      cwd,
    })
    const closed = once(child, 'close')
    const output = { stdout: '', stderr: '' }
    for (const name of Object.keys(output)) child[name].on('data', (text) => (output[name] += text))
    onTestFinished(async () => {
      child.kill()
      await closed
    })
    return output
  }

  const read = (name) => readFileSync(join(cwd, name), 'utf8')
  return { cwd, write, read, watch, run: (line) => edgemux(line.split(' '), { cwd }) }
}

export const soon = (read) => expect.poll(read, { timeout: 15_000 })

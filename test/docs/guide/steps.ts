import { appendFileSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { run } from '../../package/npm.ts'
import { textOf } from '../examples.ts'

/** The blocks of a page, up to the part that needs a Cloudflare account. */
function blocksOf(page) {
  const [text] = textOf(page).split('\n## Deploy it\n')
  return Array.from(text.matchAll(/^```(\w*)\n(.*?)^```$/gms), ([, language, code]) => ({ language, code }))
}

/** Makes the edits of a diff. Each must fit exactly one place, or a reader could not tell where it goes. */
function edit(file, diff) {
  let text = readFileSync(file, 'utf8')
  for (const hunk of diff.split('@@\n')) {
    const without = (sign) => `\n${hunk.replace(new RegExp(`^\\${sign}.*\n`, 'gm'), '').replace(/^[ +-]/gm, '')}`
    const around = `\n${text}`.split(without('+'))
    expect(around.length - 1, `The places in ${file} that fit\n${hunk}`).toBe(1)
    text = around.join(without('-')).slice(1)
  }
  writeFileSync(file, text)
}

const CHANGES = { 'whole file': writeFileSync, 'add to the end': appendFileSync, edit }

/** Does what a page says to a project, but for starting its server. Resolves with each command's output. */
export async function follow(page, project) {
  const outputs = {}
  for (const { language, code } of blocksOf(page)) {
    if (language === 'sh') {
      const commands = code.split('\n').filter((line) => line && line !== 'npm run dev')
      for (const command of commands) outputs[command] = await run(project, ['sh', '-c', `${command} 2>&1`])
    } else {
      const [, path, change, rest] = /^(?:\/\/|#) (\S+) \((.+?)\)\n(.*)$/s.exec(code) ?? []
      if (!CHANGES[change]) throw new Error(`A block of ${page} does not say what to do with it:\n${code}`)
      CHANGES[change](join(project, path), rest)
    }
  }
  return outputs
}

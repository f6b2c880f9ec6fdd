import { mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createLocalPlatform } from 'edgemux/local'
import { onTestFinished } from 'vitest'
import { board, chat } from './definitions.ts'

export function temporaryDirectory() {
  const directory = mkdtempSync(join(tmpdir(), 'edgemux-local-'))
  onTestFinished(() => rmSync(directory, { recursive: true }))
  return directory
}

/** A platform that is closed with its test. */
export function start(options = {}, definitions = [board, chat]) {
  const platform = createLocalPlatform(definitions, options)
  onTestFinished(platform.close)
  return platform
}

/** SQLite keeps a log beside a database for as long as that is open. */
export const filesIn = (directory, ending = '.sqlite') =>
  readdirSync(join(directory, 'objects')).filter((name) => name.endsWith(ending))

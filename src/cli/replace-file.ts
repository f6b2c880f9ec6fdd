import { mkdirSync, readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { Failure } from './failure.ts'

/** The text of an output file, if it exists. */
export function readOutput(file: string): string | undefined {
  const old = statSync(file, { throwIfNoEntry: false })
  if (old && !old.isFile()) throw new Failure(`--out must name a file, and ${file} is not one`)
  return old && readFileSync(file, 'utf8')
}

/**
 * Replaces a file in one step, so that a failure leaves the old one whole. One that already has the text is left alone,
 * since a write makes a dev server reload.
 */
export function replaceFile(file: string, text: string): void {
  if (readOutput(file) === text) return
  const old = statSync(file, { throwIfNoEntry: false })
  // A link stays a link.
  const target = old ? realpathSync(file) : file
  const draft = `${target}.${process.pid}.tmp`
  mkdirSync(dirname(target), { recursive: true })
  try {
    writeFileSync(draft, text, { mode: old?.mode })
    renameSync(draft, target)
  } finally {
    rmSync(draft, { force: true })
  }
}

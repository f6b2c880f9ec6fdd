import { mkdirSync, readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { Failure } from './failure.ts'

/** The command that writes a file, and how to know a file that it has written. */
export interface Author {
  command: string
  mark: RegExp
}

/** The text of an output file, if it exists. */
function readOutput(file: string): string | undefined {
  const old = statSync(file, { throwIfNoEntry: false })
  if (old && !old.isFile()) throw new Failure(`--out must name a file, and ${file} is not one`)
  return old && readFileSync(file, 'utf8')
}

/**
 * Replaces a file in one step, so that a failure leaves the old one whole. One that already has the text is left alone,
 * since a write makes a dev server reload. One that someone else wrote is refused, unless it is empty.
 */
export function replaceFile(file: string, text: string, { command, mark }: Author): void {
  const before = readOutput(file)
  if (before === text) return
  // A shell may have saved the command's output as UTF-16, which has a zero beside each letter.
  if (before?.trim() && !mark.test(before.replaceAll('\0', ''))) {
    throw new Failure(`${file} was not written by edgemux ${command}. Delete it, or name another file`)
  }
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

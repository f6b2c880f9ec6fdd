import { statSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import type { AppDefinition } from '../../describe/app-definition.ts'
import { Failure, isMendable } from '../failure.ts'

/**
 * The default export of a module that `edgemux codegen --generator` runs. Arri's generators have this shape.
 *
 * @example
 * export default { run: (definition) => writeFile('app.json', JSON.stringify(definition)) } satisfies CodeGenerator
 */
export interface CodeGenerator {
  /** Writes its own files. A promise is waited for. `isWatching` is true under `--watch`. */
  run(definition: AppDefinition, isWatching?: boolean): unknown
}

/** A fault in a user's code is shown with its stack, down to where Node or this command called it. */
function explain(error: unknown): string {
  if (!(error instanceof Error)) return String(error)
  const { message, stack } = error
  if (isMendable(error) || !stack) return message
  return stack.replace(/\n +at [^\n]*(node:internal|codegen[\\/]generator\.[jt]s).*/s, '')
}

async function importDefault(file: string): Promise<unknown> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new Failure(`There is no generator file ${file}`)
  try {
    const { default: exported } = await import(pathToFileURL(file).href)
    // A module that was compiled to CommonJS has its default export one level down.
    return exported?.__esModule ? exported.default : exported
  } catch (error) {
    const isUnknown = (error as NodeJS.ErrnoException | undefined)?.code === 'ERR_UNKNOWN_FILE_EXTENSION'
    const advice = 'Write it as .mjs, or as .ts with Node 22.18 or later'
    throw new Failure(`The generator ${file} cannot be loaded${isUnknown ? `. ${advice}` : `: ${explain(error)}`}`)
  }
}

/** Loads a user's generator. Whatever goes wrong in it is a failure that names its file. */
export async function loadGenerator(file: string): Promise<CodeGenerator> {
  const generator = (await importDefault(file)) as CodeGenerator | undefined
  if (typeof generator?.run !== 'function') {
    const advice =
      typeof generator === 'function' ? '. It is a function: call it with its options, and export that' : ''
    throw new Failure(`The default export of ${file} must have run(definition)${advice}`)
  }
  return {
    async run(definition, isWatching) {
      try {
        await generator.run(structuredClone(definition), isWatching)
      } catch (error) {
        throw new Failure(`The generator ${file} failed: ${explain(error)}`)
      }
      console.log(`Ran ${file}`)
    },
  }
}

import { replaceFile } from '../replace-file.ts'
import { readDefinition } from './definition.ts'
import { AUTHOR, writeClient } from './emit.ts'
import type { CodeGenerator } from './generator.ts'

/** The options of `typescriptGenerator`. */
export interface TypescriptGeneratorOptions {
  /** Where to write the client, from the working directory. Default: standard output. */
  outputFile?: string | undefined
}

/**
 * The generator that `edgemux codegen` runs unless it is given another: it writes a typed TypeScript client.
 *
 * @example
 * export default typescriptGenerator({ outputFile: 'src/client.ts' })
 */
export function typescriptGenerator(
  options: TypescriptGeneratorOptions = {},
): CodeGenerator & { options: TypescriptGeneratorOptions } {
  return {
    options,
    run(json) {
      const { outputFile } = options
      const definition = readDefinition(json)
      const client = writeClient(definition)
      // Before the warnings, which each retry of a failed write would otherwise repeat.
      if (outputFile) replaceFile(outputFile, client, AUTHOR)
      for (const warning of definition.warnings) console.error(`warning: ${warning}`)
      if (!outputFile) return void process.stdout.write(client)
      const { length } = definition.procedures
      console.log(`Wrote ${outputFile} with ${length} procedure${length === 1 ? '' : 's'}`)
    },
  }
}

export type { AppDefinition } from '../../describe/app-definition.ts'
export type { CodeGenerator } from './generator.ts'
export { type TypescriptGeneratorOptions, typescriptGenerator } from './typescript.ts'

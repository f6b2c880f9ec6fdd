export { type AppDefinition, type ProcedureDefinition, toAppDefinition } from './app-definition.ts';
export type { TypeDefinition } from './arri-type.ts';
export { type OpenApiDocument, type OpenApiOptions, toOpenApi } from './openapi.ts';
export { describe } from './routes.ts';
export type { DocumentOptions } from './subjects.ts';

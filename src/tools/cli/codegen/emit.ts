import type { Author } from '../replace-file.ts'
import type { Definition } from './definition.ts'
import { tableOf, writeTable } from './emit-table.ts'
import { comment, declareTypes, groupOf } from './emit-types.ts'
import { pickFillers } from './fillers.ts'
import { nameTypes } from './names.ts'
import { reach } from './type-graph.ts'

/** A tool may have rewrapped or removed the first comment, so the call that every client makes counts too. */
export const AUTHOR: Author = { command: 'codegen', mark: /Written\W+by\W+edgemux\W+codegen|\.createGeneratedClient\b/ }

/** The source of a client. It depends on the definition alone: not on where that came from, or when. */
export function writeClient(definition: Definition): string {
  const { title, description, types, procedures } = definition
  const nodes = reach(Array.from(types.values(), (type) => type.node))
  const names = nameTypes(nodes)
  const about = comment({ description: [title, description].filter(Boolean).join('\n\n'), deprecated: undefined })

  return `// Written by \`edgemux codegen\`. Change the app and run that again, rather than edit this file.
import * as edgemux from "edgemux/generated"

${[...declareTypes(names), ''].join('\n\n')}${about}export interface Client extends edgemux.ClientControls ${groupOf(procedures, names)}

const app: edgemux.App = ${writeTable(tableOf(definition, names, pickFillers(nodes)))}

/** Makes a client. \`baseUrl\` is the server's origin, such as https://example.com. */
export function createClient(options: edgemux.ClientOptions): Client {
  return edgemux.createGeneratedClient<Client>(app, options)
}
`
}

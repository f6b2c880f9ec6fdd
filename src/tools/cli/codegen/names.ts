import { isSame, type Node } from './type-graph.ts'

/** What cannot name a type, and the names that a generated file uses itself. */
const RESERVED = `abstract any arguments as asserts await bigint boolean break case catch class const continue debugger
  declare default delete do else enum eval export extends false finally for function globalThis if implements import in
  infer instanceof interface intrinsic is keyof let module namespace never new null number object of package private
  protected public readonly return static string super switch symbol this throw true try type typeof undefined unique
  unknown var void while with yield Client Date Object app createClient edgemux`.split(/\s+/)

export interface Names {
  /** The name of each node that has an id. */
  of: Map<Node, string>
  /** The node that each name is declared from. */
  declared: Map<string, Node>
}

/** Names types after their ids. Copies of a type share its name, and another type under the same id gets a number. */
export function nameTypes(nodes: Set<Node>): Names {
  const names: Names = { of: new Map(), declared: new Map() }
  for (const node of nodes) {
    if (!node.id) continue
    const word = node.id.replace(/[^\w$À-ÖØ-öø-ɏΑ-Ρα-ωА-яぁ-ゖァ-ヺ一-龥가-힣]/g, '_').replace(/^\d/, '_$&')
    const stem = RESERVED.includes(word) ? `${word}_` : word
    let name = stem
    for (let count = 2; !isSame(names.declared.get(name) ?? node, node); count++) name = `${stem}_${count}`
    if (!names.declared.has(name)) names.declared.set(name, node)
    names.of.set(node, name)
  }
  return names
}

import { type Node, partsOf, reach, type Use } from './type-graph.ts'

/**
 * Picks the variant that fills in for each union: the first that is not recursive, else the first whose filling ends.
 * Throws for a type that no finite value has, since filling it would never end.
 */
export function pickFillers(nodes: Set<Node>): Map<Node, string> {
  const fillers = new Map<Node, string>()
  const open = new Set([...nodes].filter(({ kind }) => kind === 'object' || kind === 'union'))
  const ends = ({ node, nullable, optional }: Use): boolean => nullable || !!optional || !open.has(node)

  function settles(node: Node): boolean {
    const parts = [...node.parts]
    if (node.kind === 'object') return parts.every(([, field]) => ends(field))
    const plain = parts.find(([, variant]) => !reach(partsOf(variant.node)).has(node))
    const [tag] = (plain ? [plain] : parts).find(([, variant]) => ends(variant)) ?? []
    if (tag !== undefined) fillers.set(node, tag)
    return tag !== undefined
  }

  // Innermost first, so that few rounds are needed.
  for (let before = 0; open.size !== before; ) {
    before = open.size
    for (const node of [...open].reverse()) if (settles(node)) open.delete(node)
  }
  const [endless] = open
  endless?.place.fail('no value has this type, as it requires itself without end: make a "ref" nullable or optional')
  return fillers
}

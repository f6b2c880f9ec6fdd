// The compiler's own assignability is too lenient here: it lets an optional member go, and a method's parameter narrow.
import { ElementFlags, SignatureKind, SymbolFlags, TypeFlags } from 'typescript/sync'

/** Who makes a value: the program, which gives it to edgemux, or edgemux, from which the program receives it. */
export const GIVEN = 'given'
export const RECEIVED = 'received'
const opposite = (flow) => (flow === GIVEN ? RECEIVED : GIVEN)

/** The members that docs/reference/api.md calls internal, by the type that declares them, and those that no program can name. */
const INTERNAL =
  /^(Router\.restore|Dispatched\.snapshot|Caller\.host|(Topic|Revocation)Object\..*)$|\.(~(?!standard)|#|__#)/
/** Unions that may gain members although programs receive them. A new type of message is negotiated first. */
const OPEN_UNIONS = ['MessageType']
/** What only edgemux makes. A program that gives one hands back what it received. */
const MADE_BY_EDGEMUX = ['Router', 'Procedure', 'WithId']
/** How often a type may recur within itself, with new arguments each time, before the rest is taken as compared. */
const MAX_NESTING = 2

const isOptional = (symbol) => Boolean(symbol.flags & SymbolFlags.Optional)
const isInternal = (member) => INTERNAL.test(`${member.getParent()?.name}.${member.name}`)
const isLibrarys = (symbol) => symbol.declarations.some(({ path }) => path.includes('/node_modules/'))
const isGeneric = (type) =>
  Boolean(type.flags & (TypeFlags.InstantiableNonPrimitive | TypeFlags.Index)) ||
  (type.isIntersectionType() && !hasMembers(type) && type.getTypes().some(isGeneric))
const alternativesOf = (type) => (type.isUnionType() ? type.getTypes() : [type])
const isShaped = (type) => type.isObjectType() && type.getProperties().length + type.getCallSignatures().length > 0
const hasMembers = (type) => type.isObjectType() || (type.isIntersectionType() && type.getTypes().some(isShaped))
const fewest = (lists) => lists.toSorted((a, b) => a.length - b.length)[0]
const under = (step, breaks) => breaks.map((text) => step + text)

/** Makes a function that lists what a program would trip over if a type that was `old` were `now`. */
export function createComparer(project) {
  const { checker } = project
  const known = new Map()
  const ancestors = []
  const show = (type) => checker.typeToString(type)

  function compare(old, now, flow) {
    if (old.id === now.id || isGeneric(old) || isGeneric(now)) return []
    const key = `${old.id} ${now.id} ${flow}`
    if (known.has(key)) return known.get(key)
    const origin = old.getSymbol()
    // Two different types of a library, such as `PromiseLike` and `Promise`, are compared by their members too.
    const mayRecur = origin && (!isLibrarys(origin) || origin !== now.getSymbol())
    if (mayRecur && ancestors.filter((ancestor) => ancestor === origin).length >= MAX_NESTING) return []
    known.set(key, [])
    ancestors.push(origin)
    known.set(key, compareByKind(old, now, MADE_BY_EDGEMUX.includes(origin?.name) ? RECEIVED : flow))
    ancestors.pop()
    return known.get(key)
  }

  function compareByKind(old, now, flow) {
    if (old.isUnionType() || now.isUnionType()) return compareUnions(old, now, flow)
    if (old.isTupleType() && now.isTupleType()) return compareLists(elementsOf(old), elementsOf(now), flow)
    if (isLibraryGeneric(old) && now.isTypeReference() && old.getTarget().id === now.getTarget().id) {
      const given = checker.getTypeArguments(now)
      return checker.getTypeArguments(old).flatMap((type, at) => under(`<${at}>`, compare(type, given[at], flow)))
    }
    if (hasMembers(old) && hasMembers(now)) return compareObjects(old, now, flow)
    const fits = flow === GIVEN ? checker.isTypeAssignableTo(old, now) : checker.isTypeAssignableTo(now, old)
    return fits ? [] : [` was ${show(old)} and is ${show(now)}`]
  }

  /** Such as `Promise` and `Array`, whose arguments flow the way that they do. */
  function isLibraryGeneric(type) {
    return type.isTypeReference() && !type.isTupleType() && isLibrarys(type.getSymbol())
  }

  /** Whatever one side may send, the other must expect. */
  function compareUnions(old, now, flow) {
    const [olds, nows] = [alternativesOf(old), alternativesOf(now)]
    if (OPEN_UNIONS.includes(old.getAliasSymbol()?.name) && flow === RECEIVED) return compareUnions(old, now, GIVEN)
    const [sent, expected] = flow === GIVEN ? [olds, nows] : [nows, olds]
    const breaks = sent.flatMap((one) => {
      const rivals = expected.filter((other) => isGeneric(one) || !isGeneric(other) || expected.every(isGeneric))
      const attempts = rivals.map((other) => (flow === GIVEN ? compare(one, other, flow) : compare(other, one, flow)))
      if (attempts.some((found) => !found.length)) return []
      const alike = attempts.filter((_, at) => hasMembers(one) && hasMembers(rivals[at]))
      return fewest(alike) ?? [flow === GIVEN ? ` no longer takes ${show(one)}` : ` may now be ${show(one)}`]
    })
    // A comparison with a name that has gone does not compile.
    const lost = olds.filter((type) => type.isStringLiteralType() && !checker.isTypeAssignableTo(type, now))
    return flow === GIVEN ? breaks : [...breaks, ...lost.map((type) => ` is never ${show(type)} now`)]
  }

  function compareObjects(old, now, flow) {
    return [
      ...compareMembers(old, now, flow),
      ...compareIndexes(old, now, flow),
      ...compareOverloads(old, now, flow, SignatureKind.Call),
      ...compareOverloads(old, now, flow, SignatureKind.Construct),
    ]
  }

  function membersOf(type) {
    const members = checker.getPropertiesOfType(type).filter((member) => !isInternal(member))
    return new Map(members.map((member) => [member.name, member]))
  }

  function compareMembers(old, now, flow) {
    const [olds, nows] = [membersOf(old), membersOf(now)]
    const changed = [...olds].flatMap(([name, was]) => {
      const is = nows.get(name)
      if (!is) return [`.${name} is gone`]
      if (flow === RECEIVED && !isOptional(was) && isOptional(is)) return [`.${name} may now be absent`]
      return under(`.${name}`, compare(checker.getTypeOfSymbol(was), checker.getTypeOfSymbol(is), flow))
    })
    const wasRequired = (name) => olds.has(name) && !isOptional(olds.get(name))
    const demanded = [...nows].filter(([name, is]) => flow === GIVEN && !isOptional(is) && !wasRequired(name))
    return [...changed, ...demanded.map(([name]) => `.${name} is now required`)]
  }

  function compareIndexes(old, now, flow) {
    return checker.getIndexInfosOfType(old).flatMap(({ keyType, valueType }) => {
      const index = checker.getIndexInfosOfType(now).find((info) => checker.isTypeAssignableTo(keyType, info.keyType))
      return under(`[${show(keyType)}]`, index ? compare(valueType, index.valueType, flow) : [' is gone'])
    })
  }

  function compareOverloads(old, now, flow, kind) {
    const overloads = checker.getSignaturesOfType(now, kind)
    return checker
      .getSignaturesOfType(old, kind)
      .flatMap((was) => fewest(overloads.map((is) => compareSignatures(was, is, flow))) ?? [' cannot be called now'])
  }

  function compareSignatures(old, now, flow) {
    const constraintsOf = (signature) =>
      signature
        .getTypeParameters()
        .map((type) => checker.getConstraintOfTypeParameter(type) ?? checker.getUnknownType())
    const constraints = constraintsOf(now)
    // No program has used a result that was void.
    const wasVoid = flow === RECEIVED && old.getReturnType().flags & TypeFlags.Void
    return [
      ...constraintsOf(old).flatMap((was, at) =>
        under(`<${at}>`, constraints[at] ? compare(was, constraints[at], opposite(flow)) : [' is gone']),
      ),
      ...compareLists(parametersOf(old), parametersOf(now), opposite(flow)),
      ...(wasVoid ? [] : under('()', compare(old.getReturnType(), now.getReturnType(), flow))),
    ]
  }

  function elementsOf(tuple) {
    const { elementFlags } = tuple.getTarget()
    return checker
      .getTypeArguments(tuple)
      .map((type, at) => ({ type, required: elementFlags[at] === ElementFlags.Required }))
  }

  function parametersOf(signature) {
    const parameters = signature.getParameters()
    return parameters.flatMap((parameter, at) => {
      const type = checker.getTypeOfSymbol(parameter)
      const isRest = signature.hasRestParameter && at === parameters.length - 1
      if (isRest && type.isTupleType()) return elementsOf(type)
      return { type, required: !isRest && !parameter.valueDeclaration?.resolve(project)?.questionToken }
    })
  }

  /** Parameters, or the elements of tuples. */
  function compareLists(olds, nows, flow) {
    const changed = olds.flatMap(({ type }, at) =>
      under(`(${at})`, nows[at] ? compare(type, nows[at].type, flow) : [' is gone']),
    )
    const demanded = nows.flatMap(({ required }, at) =>
      flow === GIVEN && required && !olds[at]?.required ? [`(${at}) is now required`] : [],
    )
    return [...changed, ...demanded]
  }

  return compare
}

import * as zod from 'zod/v4/core'
import { RpcError } from '../../messages/error.ts'
import { clip } from '../../messages/text.ts'
import type { SchemaIssue } from '../standard.ts'
import { SKIPPED } from './first-fault.ts'

export interface Issue {
  path: (string | number)[]
  message: string
}

/** An issue with the code that its library gave it, if any. */
export interface FoundIssue extends Issue {
  code?: string | undefined
}

interface LibraryIssue extends SchemaIssue {
  code?: string
  input?: unknown
  /** Zod's, for each member of a union. */
  errors?: LibraryIssue[][]
  /** Valibot's, for all members together. */
  issues?: LibraryIssue[]
}

export const MAX_ISSUES = 10

/** The issues of each member of a union that has no message of its own. */
function membersOf(issue: LibraryIssue): LibraryIssue[][] {
  if (issue.code !== 'invalid_union') {
    return /^Invalid type/.test(issue.message) && issue.issues ? [issue.issues.filter(({ path }) => path)] : []
  }
  const standard = zod.util.unwrapMessage(zod.config().localeError?.(issue as never)) ?? 'Invalid input'
  return issue.message === standard ? (issue.errors ?? []) : []
}

/** How unlikely it is that the caller meant a member: most if its type differs, then if a tag does, then by its gaps. */
function distanceOf(issues: LibraryIssue[]): number {
  function weightOf({ code, input, path = [] }: LibraryIssue): number {
    if (!path.length) return code === 'invalid_type' || code === 'invalid_value' ? 1e6 : 1
    if (path.length > 1) return 0
    return code === 'invalid_value' ? 1e3 : Number(input === undefined)
  }
  return issues.reduce((sum, issue) => sum + (issue.message === SKIPPED ? 0 : weightOf(issue)), 0)
}

export const keysOf = ({ path }: SchemaIssue): PropertyKey[] =>
  Array.from(path ?? [], (step) => (typeof step === 'object' ? step.key : step))

function collect(issues: readonly LibraryIssue[], prefix: Issue['path'], found: FoundIssue[]): void {
  for (let at = 0; at < issues.length && found.length < MAX_ISSUES; at++) {
    const issue = issues[at] as LibraryIssue
    if (issue.message === SKIPPED) continue
    const path = [...prefix, ...keysOf(issue).map((key) => (typeof key === 'number' ? key : clip(String(key), 64)))]
    const members = membersOf(issue).filter((member) => member.length)
    const least = Math.min(...members.map(distanceOf))
    const message = clip(issue.message)
    if (members.length) collect(members.filter((member) => distanceOf(member) === least).flat(), path, found)
    else if (!found.some((other) => other.message === message && `${other.path}` === `${path}`)) {
      found.push({ path, message, code: issue.code })
    }
  }
}

/** The first few issues, in one form for every library. For a union they are those of the members that come closest. */
export function findIssues(issues: readonly SchemaIssue[]): FoundIssue[] {
  const found: FoundIssue[] = []
  collect(issues, [], found)
  return found
}

export const issuesOf = (issues: readonly SchemaIssue[]): Issue[] =>
  findIssues(issues).map(({ path, message }) => ({ path, message }))

export function summarize(issues: Issue[]): string {
  return issues.map(({ path, message }) => (path.length ? `${clip(path.join('.'))}: ${message}` : message)).join('; ')
}

export const invalid = (what: 'params' | 'headers', issues: Issue[]): RpcError =>
  new RpcError(400, `Invalid ${what}: ${summarize(issues)}`, { issues })

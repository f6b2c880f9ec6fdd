import { type Declared, type PublicApi, signatureOf } from './declarations.ts'

export const LISTING = 'docs/api.txt'

function section(title: string, names: Declared[]): string {
  const signatures = names.map(({ declarations }) => declarations.map(signatureOf).join('\n'))
  return [`// ======== ${title}`, ...signatures].join('\n\n')
}

/** Every signature of the API as text, so that a change to one shows in a diff. */
export function listingOf({ exports, referenced }: PublicApi): string {
  const sections = [
    '// The declarations of every export. `npm run api` writes this file.',
    ...Array.from(exports, ([entry, names]) => section(entry, names)),
    section('Referred to above, and not exported', referenced),
  ]
  return `${sections.join('\n\n')}\n`
}

import { writeFileSync } from 'node:fs'
import { readPublicApi } from './declarations.ts'
import { LISTING, listingOf } from './listing.ts'

writeFileSync(LISTING, listingOf(readPublicApi()))

// Spark 2, and later versions in their LEGACY mode, count the days before 15 October 1582 by the Julian calendar.
import type { FileMetaData } from 'hyparquet';

const FIRST_GREGORIAN_DAY = -141_427;
/** 1 March of the year 0, in days since 1970. With years that start in March, a leap day ends its year. */
const JULIAN_ORIGIN = -719_470;

/** Which of a file's columns are in the Julian calendar. */
export interface Calendars {
  readonly isJulian: boolean;
  readonly isInt96Julian: boolean;
}

export function calendarsOf({ key_value_metadata: notes = [] }: FileMetaData): Calendars {
  const noted = (name: string) => notes.find(({ key }) => key === `org.apache.spark.${name}`);
  const version = parseFloat(noted('version')?.value ?? '');
  return {
    isJulian: version < 3 || noted('legacyDateTime') !== undefined,
    isInt96Julian: version < 3.1 || noted('legacyINT96') !== undefined,
  };
}

/** The days to add, for the Gregorian date with the year, month and day that the writer meant. */
export function julianShift(days: number): number {
  if (days >= FIRST_GREGORIAN_DAY) return 0;
  const year = Math.floor((4 * (days - JULIAN_ORIGIN) + 3) / 1461);
  return 2 + Math.floor(year / 400) - Math.floor(year / 100);
}

// hyparquet reads and writes the metadata, and decodes the rarer encodings. Its packages are ES modules, which the
// CommonJS build cannot require, and importing only these files is several times quicker than importing all.
import type { FileMetaData, PageHeader } from 'hyparquet';
import type * as Writers from 'hyparquet-writer/src/bytewriter.js';

async function importReading() {
  const [metadata, column, delta, encoding, alp, convert] = await Promise.all([
    import('hyparquet/src/metadata.js'),
    import('hyparquet/src/column.js'),
    import('hyparquet/src/delta.js'),
    import('hyparquet/src/encoding.js'),
    import('hyparquet/src/alp.js'),
    import('hyparquet/src/convert.js'),
  ]);
  return { ...metadata, ...column, ...delta, ...encoding, ...alp, ...convert };
}

export type ByteWriter = Writers.ByteWriter;

/** Spelled out because the writer takes its types from another version of hyparquet. */
interface Writing {
  ByteWriter: typeof Writers.ByteWriter;
  writeMetadata(writer: ByteWriter, metadata: FileMetaData): void;
  writePageHeader(writer: ByteWriter, header: PageHeader): void;
  writeRleBitPackedHybrid(writer: ByteWriter, values: number[], width: number): number;
}

async function importWriting(): Promise<Writing> {
  const [bytes, metadata, page, encoding] = await Promise.all([
    import('hyparquet-writer/src/bytewriter.js'),
    import('hyparquet-writer/src/metadata.js'),
    import('hyparquet-writer/src/datapage.js'),
    import('hyparquet-writer/src/encoding.js'),
  ]);
  return { ...bytes, ...metadata, ...page, ...encoding };
}

export let reading: Awaited<ReturnType<typeof importReading>>;
export let writing: Writing;

export async function loadReading(): Promise<void> {
  reading ??= await importReading();
}

export async function loadWriting(): Promise<void> {
  writing ??= await importWriting();
}

/** The library checks little, so what it throws at damaged bytes would mean nothing to a user. */
export function orDamaged<T>(what: string, decode: () => T): T {
  try {
    return decode();
  } catch (cause) {
    throw new Error(`${what} cannot be decoded`, { cause });
  }
}

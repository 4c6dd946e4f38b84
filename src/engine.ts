/// <reference types="node" preserve="true" />
export type { LocalAppendableColumn } from "./append/appendable-column.js";
export { type ImportState, LocalAppendableTable } from "./append/appendable-table.js";
export type { AppendOptions } from "./append/prepare-location.js";
export type { WritableTableLocation } from "./append/writable-location.js";
export { tableOver } from "./database/table.js";
export type { ImportDetails, SortColumn } from "./format/checkpoint.js";
export type { LocationAddress } from "./format/layout.js";
export type { Catalog } from "./locations/catalog.js";
export type { DataIndex } from "./locations/data-index.js";
export { compareKeys, locationKey, type TableLocationKey } from "./locations/location-key.js";
export { type PollingOptions, PollingTableLocationProvider } from "./locations/polling-provider.js";
export {
  type KeyFilter,
  type LocationsUpdate,
  type ProviderListener,
  type ProviderTraits,
  TableLocationProvider,
} from "./locations/provider.js";
export { LocalStore, type StoreOptions } from "./locations/store.js";
export { type LocationListener, TableLocation } from "./locations/table-location.js";
export type { TableAttributes, UpdateMode } from "./locations/update-mode.js";
export { WatchingTableLocationProvider } from "./locations/watching-provider.js";
export { type Chunk, newChunk } from "./rows/chunk.js";
export type { ColumnReader, ColumnSource, MatchOptions, RowKeys } from "./rows/column-source.js";
export type { Group, Grouping, GroupingProvider } from "./rows/grouping.js";
export { REGION_ROWS, RowSet, type TableUpdate } from "./rows/row-set.js";
export { offsetsOf, type RowSlice } from "./rows/row-slice.js";
export { UpdateCycle } from "./rows/update-cycle.js";
export type { ColumnType } from "./schema/column-type.js";
export { COLUMN_TYPES } from "./schema/column-types.js";
export type { ColumnDefinition } from "./schema/definition.js";
export { AbstractColumnSource, ByteAsBooleanColumnSource } from "./sources/abstract-source.js";
export {
  type LocationRow,
  type ManagerListener,
  type ManagerUpdate,
  RegionedColumnSourceManager,
} from "./sources/manager.js";
export { ArraySource } from "./sources/memory/array-source.js";
export { ConstantSource } from "./sources/memory/constant-source.js";
export { DeltaAwareColumnSource } from "./sources/memory/delta-aware-source.js";
export { FIRST_OVERFLOW_KEY, HashTableColumnSource } from "./sources/memory/hash-table-source.js";
export type { BackingPage } from "./sources/memory/pages.js";
export { SingleValueColumnSource } from "./sources/memory/single-value-source.js";
export { SparseArraySource } from "./sources/memory/sparse-array-source.js";
export { WritableColumnSource } from "./sources/memory/writable-source.js";
export { SourceTable } from "./sources/source-table.js";
export {
  supportsTimeConversion,
  toEpochNano,
  toInstant,
  toLocalDate,
  toLocalTime,
  toZonedDateTime,
} from "./sources/time-views.js";

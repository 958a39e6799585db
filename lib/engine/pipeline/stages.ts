/** The stages between the source and the results. */
import { badStage } from '../../model/errors/pipelines';
import { type FieldEdit, FieldMap } from '../../model/field-map';
import { compareKeys } from '../../model/key';
import { isKind } from '../../model/value';
import { findNearest } from '../query/nearest';
import { compileGrouping } from './aggregate';
import type { Compiler } from './execution';
import { merged } from './functions/maps';
import { typeNameOf } from './functions/types';
import { rowFootprint } from './memory';
import {
  binding,
  edited,
  isNullish,
  type Metadata,
  METADATA_FIELDS,
  orderKey,
  type Result,
  type Row,
} from './row';
import type { Assignment, Expression, Stage, StageKind } from './tree';
import { compileWindow } from './window';

export type Step = (rows: Iterable<Row>, outer: Row) => Iterable<Row>;

type CompileStage<Kind extends StageKind> = (
  stage: Stage<Kind>,
  compiler: Compiler,
  following: readonly Stage[],
) => Step;

const mapping = (convert: (row: Row) => Row): Step =>
  function* (rows) {
    for (const row of rows) yield convert(row);
  };

/** Gives each name its value. They must fit in memory beside the row, which may so grow. */
function compileNamed<Name>(
  named: readonly (readonly [Name, Expression])[],
  compiler: Compiler,
): (row: Row) => [Name, Result][] {
  const expressions = named.map(([, value]) => compiler.expression(value));
  return (row) => {
    const values = compiler.execution.memory.evaluateAll(expressions, row, rowFootprint(row));
    return named.map(([name], index) => [name, values[index]]);
  };
}

/** Metadata can only be assigned to itself, which is no edit. */
const editsOf = (fields: readonly Assignment[], compiler: Compiler) =>
  compileNamed(
    fields.filter(([alias]) => !METADATA_FIELDS.has(alias.text)),
    compiler,
  );

function keepingMetadata(isKept: (field: string) => boolean): (metadata: Metadata) => Metadata {
  const parts = [...METADATA_FIELDS].flatMap(([field, part]) => (isKept(field) ? part : []));
  return (metadata) => Object.fromEntries(parts.map((part) => [part, metadata[part]]));
}

/** How many rows the next stages can use. */
function rowsWanted(following: readonly Stage[]): number {
  let skipped = 0;
  for (const stage of following) {
    if (stage.kind === 'limit') return skipped + stage.count;
    if (stage.kind === 'offset') skipped += stage.count;
    else if (!['select', 'add_fields', 'remove_fields', 'let'].includes(stage.kind)) break;
  }
  return Infinity;
}

export const STAGES: { readonly [Kind in StageKind]: CompileStage<Kind> } = {
  where({ condition }, compiler) {
    const test = compiler.expression(condition);
    return function* (rows) {
      for (const row of rows) if (test(row) === true) yield row;
    };
  },

  select({ fields }, compiler) {
    const edits = editsOf(fields, compiler);
    const kept = keepingMetadata((field) => fields.some(([{ text }]) => text === field));
    return mapping((row) => ({
      fields: FieldMap.EMPTY.edited(edits(row)),
      metadata: kept(row.metadata),
      variables: row.variables,
    }));
  },

  add_fields({ fields }, compiler) {
    const edits = editsOf(fields, compiler);
    return mapping((row) => edited(row, edits(row)));
  },

  remove_fields({ paths }) {
    const edits = paths.map((path): FieldEdit => [path, undefined]);
    const kept = keepingMetadata((field) => !paths.some(({ text }) => text === field));
    return mapping((row) => ({ ...edited(row, edits), metadata: kept(row.metadata) }));
  },

  let({ variables }, compiler) {
    const values = compileNamed(variables, compiler);
    return mapping((row) => binding(row, values(row)));
  },

  sort({ orders }, compiler, following) {
    const wanted = rowsWanted(following);
    const parts = orders.map(({ expression, descending }) => {
      const evaluate = compiler.expression(expression);
      return (row: Row): string => orderKey(evaluate(row), descending);
    });
    return (rows) =>
      compiler.execution.memory.holding(function* (share) {
        const best: { row: Row; key: string; bytes: number }[] = [];
        const keepWanted = (): void => {
          best.sort((a, b) => compareKeys(a.key, b.key));
          for (const { bytes } of best.splice(wanted)) share.add(-bytes);
        };
        for (const row of rows) {
          const key = parts.map((part) => part(row)).join('');
          const bytes = rowFootprint(row) + key.length;
          share.add(bytes);
          if (best.push({ row, key, bytes }) > 2 * wanted) keepWanted();
        }
        keepWanted();
        for (const { row } of best) yield row;
      });
  },

  limit: ({ count }) =>
    function* (rows) {
      let left = count;
      for (const row of left > 0 ? rows : []) {
        yield row;
        if (--left === 0) return;
      }
    },

  offset: ({ count }) =>
    function* (rows) {
      let left = count;
      for (const row of rows) if (left-- <= 0) yield row;
    },

  distinct: ({ groups }, compiler) => compileGrouping(groups, [], compiler),

  aggregate: ({ groups, accumulators }, compiler) =>
    compileGrouping(groups, accumulators, compiler),

  add_window_fields: compileWindow,

  find_nearest({ field, vector, measure, limit, distanceField }, compiler) {
    const target = compiler.expression(vector);
    return (rows, outer) =>
      compiler.execution.memory.holding(function* (share) {
        const value = target(outer);
        if (!isKind(value, 'vector')) throw badStage('find_nearest', 'the target is no vector');
        function* candidates(): Generator<Row> {
          let seen = 0;
          for (const row of rows) {
            if (seen++ < limit) share.add(rowFootprint(row));
            yield row;
          }
        }
        const search = { field, vector: value.components, measure, limit };
        yield* findNearest(candidates(), {
          ...search,
          threshold: undefined,
          resultField: distanceField,
        });
      });
  },

  sample({ mode, size }, { execution }) {
    if (mode === 'percent') {
      return function* (rows) {
        for (const row of rows) if (Math.random() < size) yield row;
      };
    }
    return (rows) =>
      execution.memory.holding((share) => {
        const reservoir: Row[] = [];
        let seen = 0;
        for (const row of rows) {
          const place = ++seen <= size ? seen - 1 : Math.floor(Math.random() * seen);
          if (place >= size) continue;
          const replaced = reservoir[place];
          share.add(rowFootprint(row) - (replaced ? rowFootprint(replaced) : 0));
          reservoir[place] = row;
        }
        return reservoir;
      });
  },

  union({ other }, compiler) {
    const run = compiler.pipeline(other);
    return function* (rows, outer) {
      yield* rows;
      yield* run(outer);
    };
  },

  unnest({ array, alias, indexField }, compiler) {
    const evaluate = compiler.expression(array);
    const at = (index: bigint | null): FieldEdit[] => (indexField ? [[indexField, index]] : []);
    return function* (rows) {
      for (const row of rows) {
        const value = evaluate(row);
        if (!isKind(value, 'array')) {
          yield edited(row, at(null));
          continue;
        }
        for (const [index, element] of value.values.entries()) {
          yield edited(row, [[alias, element], ...at(BigInt(index))]);
        }
      }
    };
  },

  replace_with({ map, mode }, compiler) {
    const evaluate = compiler.expression(map);
    return mapping((row) => {
      const value = evaluate(row);
      const fields = isNullish(value) ? FieldMap.EMPTY : value;
      if (!isKind(fields, 'map')) {
        throw badStage('replace_with', `it needs a map, but got ${typeNameOf(fields)}`);
      }
      if (mode === 'full_replace') return { ...row, fields, metadata: {} };
      const maps = mode === 'merge_keep_existing' ? [fields, row.fields] : [row.fields, fields];
      return { ...row, fields: merged(maps) };
    });
  },
};

export const compileStage = <Kind extends StageKind>(
  stage: Stage<Kind>,
  compiler: Compiler,
  following: readonly Stage[],
): Step => STAGES[stage.kind](stage, compiler, following);

// Writes the TypeScript for the messages of services: a type, a reader and a writer for each.
//
// protobufjs's own generator is not used because its types are too loose to check a handler
// against: here an int64 is a bigint, a oneof is a tagged union, an enum is a union of names and a
// map is a Map, in which a key such as `__proto__` is plain data.
import protobuf from 'protobufjs';

const VARINT = 0;
const FIXED_64 = 1;
const DELIMITED = 2;

/** `read` and `write` name functions of lib/service/wire/protobuf.ts. */
const SCALARS = {
  bool: { type: 'boolean', zero: 'false', wireType: VARINT, name: 'Bool' },
  int32: { type: 'number', zero: '0', wireType: VARINT, name: 'Int32' },
  int64: { type: 'bigint', zero: '0n', wireType: VARINT, name: 'Int64' },
  double: { type: 'number', zero: '0', wireType: FIXED_64, name: 'Double' },
  string: { type: 'string', zero: "''", wireType: DELIMITED, name: 'String' },
  bytes: { type: 'Uint8Array', zero: 'pb.NO_BYTES', wireType: DELIMITED, name: 'Bytes' },
};

const isMessage = (declaration) => declaration instanceof protobuf.Type;
const tag = (id, wireType) => id * 8 + wireType;

function nameOf(declaration) {
  const { parent, name, fullName } = declaration;
  if (isMessage(parent)) return `${nameOf(parent)}_${name}`;
  const clashes = fullName === '.google.protobuf.Value' || name === 'Function';
  return clashes ? `Proto${name}` : name;
}

/** How one element of a field is typed, read and written. */
function elementOf(field) {
  const target = field.resolvedType;
  if (target === null) {
    const scalar = SCALARS[field.type];
    if (!scalar) throw new Error(`${field.fullName}: type ${field.type} is not supported`);
    return {
      ...scalar,
      read: `pb.read${scalar.name}(r)`,
      write: (value) => `pb.write${scalar.name}(w, ${value});`,
    };
  }
  const type = nameOf(target);
  if (isMessage(target)) {
    return {
      type,
      wireType: DELIMITED,
      read: `read${type}(r, pb.endOfNested(r, end, depth), depth + 1)`,
      write: (value) => `w.fork(); write${type}(w, ${value}); w.ldelim();`,
    };
  }
  return {
    type,
    zero: `'${target.valuesById[0]}'`,
    wireType: VARINT,
    read: `${type}Names[r.int32()] ?? 'UNRECOGNIZED'`,
    write: (value) => `w.int32(${type}Numbers[${value}]);`,
  };
}

function singularParts(field, element) {
  const { name } = field;
  const fieldTag = tag(field.id, element.wireType);
  const isSet =
    { double: `!Object.is(m.${name}, 0)`, bytes: `m.${name}.length > 0` }[field.type] ??
    `m.${name} !== ${element.zero}`;
  return {
    member: `${name}${element.zero ? '' : '?'}: ${element.type};`,
    initial: `${name}: ${element.zero},`,
    read: `case ${fieldTag}: m.${name} = ${element.read}; break;`,
    write: `if (${isSet}) { w.uint32(${fieldTag}); ${element.write(`m.${name}`)} }`,
  };
}

function repeatedParts(field, element) {
  const { name } = field;
  const fieldTag = tag(field.id, element.wireType);
  const readOne = `m.${name}.push(${element.read});`;
  const readPacked = `case ${tag(field.id, DELIMITED)}:
    for (const last = pb.endOfNested(r, end, depth); r.pos < last; ) ${readOne} break;`;
  return {
    member: `${name}: ${element.type}[];`,
    initial: `${name}: [],`,
    read: `case ${fieldTag}: ${readOne} break; ${element.wireType === DELIMITED ? '' : readPacked}`,
    write: `for (const item of m.${name}) { w.uint32(${fieldTag}); ${element.write('item')} }`,
  };
}

function mapParts(field, element) {
  if (field.keyType !== 'string') throw new Error(`${field.fullName}: keys must be strings`);
  const { name } = field;
  const [fieldTag, keyTag] = [tag(field.id, DELIMITED), tag(1, DELIMITED)];
  const valueTag = tag(2, element.wireType);
  const absentValue = element.zero ?? `read${element.type}(r, r.pos, depth)`;
  return {
    member: `${name}: Map<string, ${element.type}>;`,
    initial: `${name}: new Map(),`,
    read: `case ${fieldTag}: {
      let key = '', value: ${element.type} | undefined;
      const last = pb.endOfNested(r, end, depth);
      while (pb.hasMore(r, last)) {
        const inner = r.uint32();
        if (inner === ${keyTag}) key = pb.readString(r);
        else if (inner === ${valueTag}) value = ${element.read};
        else pb.skip(r, inner);
      }
      m.${name}.set(key, value ?? ${absentValue});
      break;
    }`,
    write: `for (const [key, value] of m.${name}) {
      w.uint32(${fieldTag}).fork().uint32(${keyTag}).string(key).uint32(${valueTag});
      ${element.write('value')} w.ldelim();
    }`,
  };
}

function fieldParts(field) {
  const parts = field.map ? mapParts : field.repeated ? repeatedParts : singularParts;
  return parts(field, elementOf(field));
}

function oneofParts({ name, fieldsArray }) {
  const cases = fieldsArray.map((field) => {
    const { type, wireType, read, write } = elementOf(field);
    const [kind, fieldTag] = [`'${field.name}'`, tag(field.id, wireType)];
    return {
      member: `{ kind: ${kind}; value: ${type} }`,
      read: `case ${fieldTag}: m.${name} = { kind: ${kind}, value: ${read} }; break;`,
      write: `case ${kind}: w.uint32(${fieldTag}); ${write(`m.${name}.value`)} break;`,
    };
  });
  return {
    member: `${name}?: ${cases.map(({ member }) => member).join(' | ')};`,
    initial: `${name}: undefined,`,
    read: lines(cases, 'read'),
    write: `switch (m.${name}?.kind) {\n${lines(cases, 'write')}\n}`,
  };
}

const lines = (parts, key) => parts.map((part) => part[key]).join('\n');

function codecOf(message, served) {
  const [read, write] = [`read${nameOf(message)}`, `write${nameOf(message)}`];
  if (served.requests.has(message)) return `pb.decoder(${read})`;
  if (served.responses.has(message)) return `pb.encoder(${write})`;
  return `pb.codec(${read}, ${write})`;
}

function emitMessage(message, served) {
  const name = nameOf(message);
  const parts = [
    ...message.fieldsArray.filter((field) => !field.partOf).map(fieldParts),
    ...message.oneofsArray.map(oneofParts),
  ];
  return `
export interface ${name} {\n${lines(parts, 'member')}\n}
function read${name}(r: pb.Reader, end: number, depth: number): ${name} {
  const m: ${name} = {\n${lines(parts, 'initial')}\n};
  while (pb.hasMore(r, end)) {
    const tag = r.uint32();
    switch (tag) {\n${lines(parts, 'read')}\ndefault: pb.skip(r, tag);\n}
  }
  return m;
}
function write${name}(w: pb.Writer, m: ${name}): void {\n${lines(parts, 'write')}\n}
export const ${name} = /* @__PURE__ */ ${codecOf(message, served)};`;
}

function emitEnum(enumeration) {
  const name = nameOf(enumeration);
  const numbers = { ...enumeration.values, UNRECOGNIZED: -1 };
  return `
const ${name}Numbers = ${JSON.stringify(numbers)};
export type ${name} = keyof typeof ${name}Numbers;
const ${name}Names: Record<number, ${name}> = ${JSON.stringify(enumeration.valuesById)};`;
}

/** The messages and enums that the services use, however indirectly. */
export function declarationsOf(services) {
  const rpcs = services.flatMap((service) => service.methodsArray);
  const declarations = new Set(
    rpcs.flatMap((rpc) => [rpc.resolvedRequestType, rpc.resolvedResponseType]),
  );
  // A Set's iterator also visits what is added on the way.
  for (const declaration of declarations) {
    for (const field of declaration.fieldsArray ?? []) {
      if (field.resolvedType) declarations.add(field.resolvedType);
    }
  }
  return [...declarations];
}

/**
 * Of Firestore this package is only the server, and of the control service both ends. A request
 * without a writer, or a response without a reader, lets the build drop that function.
 */
export function emitModule(firestore, control) {
  const bothWays = declarationsOf([control]);
  const oneWay = (key) =>
    new Set(
      firestore.methodsArray.map((rpc) => rpc[key]).filter((type) => !bothWays.includes(type)),
    );
  const served = {
    requests: oneWay('resolvedRequestType'),
    responses: oneWay('resolvedResponseType'),
  };
  return [
    '// Generated by proto/compile.mjs. Do not edit.',
    "import * as pb from './protobuf';",
    ...declarationsOf([firestore, control]).map((each) =>
      isMessage(each) ? emitMessage(each, served) : emitEnum(each),
    ),
    '',
  ].join('\n');
}

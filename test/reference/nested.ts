// Nested text, from parsed JSON.

type Json = string | number | boolean | null | undefined | Json[] | { [key: string]: Json };
type Members = Record<string, Json>;

const words = (list: string): string[] => list.split(' ');
const TURN_KEYS = words('reasoning_content reasoning thinking content value parts refusal function_call tool_calls');
const TEXT_KEYS = words('name title thinking text value refusal content output function source file data');
const ARGUMENT_KEYS = words('arguments input');
const METADATA_KEYS = words(
  'type id call_id tool_call_id tool_use_id file_id index status is_error media_type cache_control annotations citations signature encrypted_content',
);
const MEDIA = words(
  'image image_url input_image audio audio_url input_audio video video_url base64 bytes file_data inline_data inlinedata redacted_thinking',
);
const NAMED = [...TEXT_KEYS, ...ARGUMENT_KEYS, ...METADATA_KEYS, ...MEDIA];

const isObject = (value: Json): value is Members => typeof value === 'object' && !!value && !Array.isArray(value);
const isScalar = (value: Json): boolean => value !== undefined && typeof value !== 'object';
const children = (value: Json): Json[] => (typeof value === 'object' && value ? Object.values(value) : []);
const hasObject = (value: Json): boolean => isObject(value) || children(value).some(hasObject);

function data(value: Json): string[] {
  if (isScalar(value)) return [String(value)];
  if (!isObject(value)) return children(value).flatMap(data);
  const keys = Object.keys(value).sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
  return keys.flatMap((key) => (value[key] === null ? [] : [key, ...data(value[key])]));
}

function unwrapped(value: Json): Json {
  try {
    return typeof value === 'string' && value.startsWith('{') ? JSON.parse(value) : value;
  } catch {
    return value;
  }
}

function content(value: Json): string[] {
  if (isScalar(value)) return [String(value)];
  if (!isObject(value)) return children(value).flatMap(content);
  if (MEDIA.includes(value.type as string)) return [];
  return [
    ...TEXT_KEYS.flatMap((key) => content(value[key])),
    ...ARGUMENT_KEYS.flatMap((key) => data(unwrapped(value[key]))),
    ...data(Object.fromEntries(Object.entries(value).filter(([key]) => !NAMED.includes(key)))),
  ];
}

/** Undefined for what is no turn. */
function turn(value: Json): string[] | undefined {
  if (!isObject(value)) return undefined;
  const hasRole = typeof value.role === 'string';
  const isTurn = hasRole
    ? words('content parts function_call tool_calls').some((key) => key in value)
    : typeof value.from === 'string' && 'value' in value && !['number', 'boolean'].includes(typeof value.value);
  if (!isTurn) return undefined;
  if (/^(system|developer)$/i.test(String(hasRole ? value.role : value.from))) return [];
  return TURN_KEYS.flatMap((key) => content(value[key]));
}

const isChat = (value: Json): value is Json[] => Array.isArray(value) && value.some(turn);

function strings(value: Json): string[] {
  if (typeof value === 'string') return [value];
  return isChat(value) ? value.flatMap((item) => turn(item) ?? content(item)) : children(value).flatMap(strings);
}

function named(value: Json): string[] {
  if (isScalar(value)) return [String(value)];
  return turn(value) ?? (isObject(value) || isChat(value) ? strings(value) : children(value).flatMap(named));
}

function select(value: Json, [step, ...rest]: string[]): Json[] {
  if (step === undefined) return [value];
  const next =
    step === '*'
      ? children(value)
      : Object.entries(typeof value === 'object' && value ? value : {}).flatMap(([key, inner]) =>
          key === step ? [inner] : [],
        );
  return next.flatMap((inner) => select(inner, rest));
}

/** The text of a list. Undefined for ready tokens. */
export function listText(list: Json[]): string | undefined {
  return hasObject(list) ? strings(list).join('\n') : undefined;
}

/** The text of a path with a `*`. Null if it leads to none. */
export function pathText(record: Members, path: string): string | null {
  const lines = select(record, path.split('.')).flatMap(/\.(\*|\d+)\.content$/.test(path) ? content : named);
  return lines.length > 0 ? lines.join('\n') : null;
}

import type { EmulatorEnv } from './types';

type Variables = Readonly<Record<string, string | undefined>>;

/**
 * What `process.env` held at first, then each emulator's variables. Like `process.env` it belongs
 * to the process, and it lets emulators stop in any order.
 */
const layers: Variables[] = [];

export function assign(target: Record<string, string | undefined>, variables: Variables): void {
  for (const [name, value] of Object.entries(variables)) {
    if (value === undefined) Reflect.deleteProperty(target, name);
    else target[name] = value;
  }
}

/** firebase-admin prefers GOOGLE_CLOUD_PROJECT, so where that is set it must change too. */
export const envFor = (
  host: string,
  projectId: string,
  current: Variables = process.env,
): EmulatorEnv => ({
  FIRESTORE_EMULATOR_HOST: host,
  GCLOUD_PROJECT: projectId,
  ...(current.GOOGLE_CLOUD_PROJECT && { GOOGLE_CLOUD_PROJECT: projectId }),
  METADATA_SERVER_DETECTION: 'none',
});

/** FIRESTORE_EMULATOR_HOST as it would be without the emulators that this process has started. */
export const inheritedHost = (): string | undefined =>
  (layers[0] ?? process.env).FIRESTORE_EMULATOR_HOST;

/** Returns the function that undoes it. */
export function setEnvironment(emulatorEnv: EmulatorEnv): () => void {
  // Every layer names every variable, so that going back to one undoes those after it.
  const env = { GOOGLE_CLOUD_PROJECT: process.env.GOOGLE_CLOUD_PROJECT, ...emulatorEnv };
  if (layers.length === 0) {
    layers.push(Object.fromEntries(Object.keys(env).map((name) => [name, process.env[name]])));
  }
  layers.push(env);
  assign(process.env, env);
  return () => {
    layers.splice(layers.indexOf(env), 1);
    assign(process.env, layers.at(-1) ?? {});
    if (layers.length === 1) layers.pop();
  };
}

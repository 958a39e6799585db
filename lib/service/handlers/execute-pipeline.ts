import { needsEnterprise } from '../../model/errors/pipelines';
import { parseDatabaseName } from '../../model/resource-name';
import type { CallContext } from '../method';
import type * as wire from '../wire/firestore.generated';

export async function executePipeline(
  call: CallContext,
  request: wire.ExecutePipelineRequest,
): Promise<Iterable<wire.ExecutePipelineResponse>> {
  const name = parseDatabaseName(request.database);
  // Production checks this before it looks at the pipeline.
  if (call.engine.database(name).settings.edition !== 'enterprise')
    throw needsEnterprise(name.databaseId);
  const { runPipeline } = await import('../pipeline-run');
  return runPipeline(call, name, request);
}

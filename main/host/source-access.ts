/** The one way from the page to source files: only those that its traces name are read or edited. */
import { realpath } from 'node:fs/promises';
import { homedir } from 'node:os';
import { UserError } from '../../core/user-error';
import type { SourceLines } from '../../renderer/host';
import { Questions } from '../remote/questions';
import { placeOf } from '../remote/remote';
import { openInEditor } from './editor';
import { NamedCode } from './named-code';
import { isWithin, localPath, readSource } from './source';

export class SourceAccess {
  readonly named = new NamedCode();

  /**
   * A trace that was picked in a browser never reaches the host, so its names cannot be checked. It
   * gets the code in `project`, unless that folder holds the user's whole home.
   */
  constructor(
    private readonly project?: string,
    private readonly questions = new Questions(),
  ) {}

  async read(file: string, line: number): Promise<SourceLines> {
    const remote = await this.named.originOf(file);
    // The far side makes the same checks on its file as `readSource` makes here.
    if (remote) return this.questions.source(remote, file, line);
    return readSource(await this.allowed(file), line);
  }

  async edit(file: string, line: number): Promise<void> {
    const remote = await this.named.originOf(file);
    if (remote) throw new UserError(`this file is ${placeOf(remote)}, out of your editor's reach`);
    return openInEditor(await this.allowed(file), line);
  }

  private async allowed(file: string): Promise<string> {
    const path = localPath(file);
    if (!path) throw new UserError('this file is not on this machine');
    if ((await this.isInProject(path)) || (await this.named.has(file))) return file;
    throw new UserError(
      'this file is not named by a trace that Weft has read from disk; to see it, open the trace with weft open FILE',
    );
  }

  private async isInProject(path: string): Promise<boolean> {
    const { project } = this;
    if (!project || isWithin(project, homedir()) || !isWithin(project, path)) return false;
    return isWithin(project, await realpath(path).catch(() => path));
  }
}

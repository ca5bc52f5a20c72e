import { program, runProgram } from './program';
import { addRecordCommand } from './record';

addRecordCommand(program);
runProgram();

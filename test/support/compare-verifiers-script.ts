import { compareVerifiers } from './compare-verifiers';

void compareVerifiers(process.argv[2], Number(process.argv[3])).then((report) =>
  console.log(JSON.stringify(report)),
);

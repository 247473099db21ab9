import type { ReportData } from '../../analysis/report/data.js';
import { element, masthead, withAttributes } from '../element.js';
import { emptyState, overview } from './overview.js';
import { explorer } from './explorer.js';
import { plots } from './plots.js';

const data = JSON.parse(document.getElementById('data')!.textContent) as ReportData;
const found = data.tally.members[0] > 0;
const figures = plots(data);

document.title = `${data.source || (data.testSets ? 'Leaks' : 'Near-duplicates')} · twinsift report`;
document.body.append(
  element(
    'div.page',
    masthead(
      element('span.kind', 'Report'),
      found && withAttributes(element('a', 'Go to the groups'), { href: '#groups' }),
    ),
    element(
      'main',
      overview(data),
      !found && emptyState(data),
      data.compared > 1 && figures.section,
      found && withAttributes(explorer(data, figures.fadeBelow), { id: 'groups' }),
    ),
    element(
      'footer',
      'Scores come from the full texts, and exact copies are known by a fingerprint. This file needs no network, and sends nothing.',
    ),
  ),
);

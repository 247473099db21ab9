"""Each question's ten nearest by title and body, with scikit-learn's default TfidfVectorizer.

    neighbours.py Posts.xml > neighbours.csv
"""

import html
import re
import sys
from xml.etree import ElementTree

from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.neighbors import NearestNeighbors

questions = [row for row in ElementTree.parse(sys.argv[1]).getroot() if row.get("PostTypeId") == "1"]
texts = [row.get("Title", "") + "\n" + html.unescape(re.sub(r"<[^>]*>", " ", row.get("Body", ""))) for row in questions]
index = NearestNeighbors(n_neighbors=min(10, len(texts) - 1), metric="cosine").fit(TfidfVectorizer().fit_transform(texts))

print("query_id,id")
for question, nearest in zip(questions, index.kneighbors(return_distance=False)):
    sys.stdout.writelines(f"{question.get('Id')},{questions[n].get('Id')}\n" for n in nearest)
